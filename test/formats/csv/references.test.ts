import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { run } from "../../../index.js";
import { referencePlacer } from "../../../src/crs/grid-reference.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { toMgrs, toNationalGrid } from "../../../src/geodesy/grid-references.js";
import { parseGridReference } from "../../../src/geodesy/read-grid-references.js";
import { datumflow, folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { readJson } from "../../support/jobs.js";

async function convert(text, input = {}, output = "out.geojson", stages = []) {
  const baseDir = folder({ "in.csv": text });
  const report = await run({ input: { path: "in.csv", ...input }, stages, output }, { baseDir });
  const points =
    output.endsWith("json") && readJson(baseDir, output).features.map(({ geometry }) => geometry?.coordinates);
  return { baseDir, points, warnings: report.warnings.map(({ code }) => code) };
}
const near = (...point) => point.map((value) => expect.closeTo(value, 7));

// The degrees are from GeographicLib: GeoConvert -n -p 4.
const MUENSTER = near(7.472452957, 51.964879397);
const SYDNEY = near(151.205137284, -33.877291055);

it.each([
  ["id,mgrs\n1,32ULC9505458234\n2,\n3,56h lh 34000 50000\n", [MUENSTER, undefined, SYDNEY]],
  ["name;UTM\na;32U 395054 5758234\nb;56H 334000mE 6250000mN\nc;56S 334000,0 6250000,0\n", [MUENSTER, SYDNEY, SYDNEY]],
  ["id,MGRS\n1,ZGC2677330125\n", [near(42.24790202, 84.287232296)]],
  // Ordnance Survey, A guide to coordinate systems in Great Britain: the Caister water tower.
  ["Site,OS Grid Ref\nCaister,TG 51409 13177\n", [[651409, 313177]]],
  [
    "NGR\nTG 51409 13177\nTG5140913177\n",
    [
      [651409, 313177],
      [651409, 313177],
    ],
  ],
  ["mgrs\n32U LC 95054 58234\n56H LH 34000 50000\n", [MUENSTER, SYDNEY]],
])("reads %j", async (text, expected) => {
  expect((await convert(text)).points).toEqual(expected);
});

it("takes a column of another name only when asked, keeps it, and adds the coordinates", async () => {
  const text = "id,place\n1,32ULC9505458234\n";
  expect((await convert(text)).warnings).toContain("no-coordinate-columns");
  const { baseDir } = await convert(text, { gridReference: "place" }, "out.csv", [{ reproject: { to: 32632 } }]);
  expect(readFileSync(join(baseDir, "out.csv"), "utf8")).toBe("X,Y,id,place\n395054,5758234,1,32ULC9505458234\n");
  expect((await convert("1,32ULC9505458234\n", { gridReference: 2 })).points).toEqual([MUENSTER]);
  expect((await convert("id,place\n1,32U 395054 5758234\n", { gridReference: "place" })).points).toEqual([MUENSTER]);
  expect((await convert(text, { gridReference: 2, crs: 25832 })).points).toEqual([[395054, 5758234]]);
});

it("reads a workbook, and does not pretend to rewrite it", async () => {
  const { baseDir } = await convert("id,place\n1,32ULC9505458234\n", {}, "in.xlsx");
  const input = { path: "in.xlsx", gridReference: "place" };
  await run({ input, output: "out.geojson" }, { baseDir });
  expect(readJson(baseDir, "out.geojson").features).toMatchObject([
    { geometry: { coordinates: MUENSTER }, properties: { place: "32ULC9505458234" } },
  ]);
  await expect(
    run({ input, stages: [{ reproject: { to: 25832 } }], output: "out.xlsx" }, { baseDir }),
  ).rejects.toMatchObject({ code: "not-rewritable" });
});

it.each([
  ["32ULC950545823", {}, "bad-coordinate"],
  ["32TLC9505458234", {}, "bad-coordinate"],
  ["32T 395054 5758234", {}, "bad-coordinate"],
  ["TG 51409 13177", {}, "zone-mismatch"],
  ["33UUT9505458234", { crs: 25832 }, "zone-mismatch"],
])("rejects %s among MGRS references", async (cell, input, code) => {
  await expect(convert(`id,mgrs\n1,32ULC9505458234\n2,32ULC9505458234\n3,${cell}\n`, input)).rejects.toMatchObject({
    fault: { code, line: 4 },
  });
});

it("warns of a large square, and of an S that may mean south", async () => {
  expect((await convert("id,ngr\n1,TG 514 131\n")).warnings).toContain("coarse-reference");
  expect((await convert("id,utm\n1,19S 500000 4000000\n")).warnings).toContain("band-or-hemisphere");
});

it("reads back every reference that it writes", () => {
  const place = referencePlacer(parseCrs("EPSG:4326"));
  const between = (least, most) => fc.integer({ min: least * 1e5, max: most * 1e5 }).map((value) => value / 1e5);
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const onSphere = ([x, y]) => [
    Math.cos(radians(y)) * Math.cos(radians(x)),
    Math.cos(radians(y)) * Math.sin(radians(x)),
    Math.sin(radians(y)),
  ];
  const property = fc.property(
    between(-180, 180),
    between(-90, 90),
    between(0, 699),
    between(0, 1299),
    (x, y, east, north) => {
      const corner = onSphere(place(parseGridReference(toMgrs(x, y)), () => undefined));
      expect(6.371e6 * Math.hypot(...onSphere([x, y]).map((value, axis) => value - corner[axis]))).toBeLessThan(1.45);
      const [easting, northing] = [east, north].map((kilometres) => Math.round(1000 * kilometres));
      expect(parseGridReference(toNationalGrid(easting, northing))).toMatchObject({ easting, northing });
    },
  );
  fc.assert(property, { numRuns: 3000 });
});

it("fuzz: a damaged reference is a point on the earth or is refused", () => {
  const place = referencePlacer(parseCrs("EPSG:4326"));
  const texts = fc.constantFrom("32ULC9505458234", "56H 334000 6250000", "ZGC2677330125", "4QFJ 12 67");
  return fuzz([texts, fc.nat(17), fc.nat(2), fc.stringMatching(/^[A-Z0-9 .]{0,2}$/)], (text, at, cut, added) => {
    const reference = parseGridReference(text.slice(0, at) + added + text.slice(at + cut));
    const point = reference && place(reference, () => undefined);
    if (!Array.isArray(point)) return "refused";
    expect([Math.abs(point[0]) <= 180, Math.abs(point[1]) <= 90]).toEqual([true, true]);
    return "accepted";
  });
});

it("point reads and writes references", () => {
  const point = (from, to, input) => datumflow(["point", "-q", "--from", from, "--to", to], { input });
  expect(point("mgrs", "EPSG:32632", "32ULC9505458234\n32 U LC 95054 58234 12.5 well\n").stdout).toBe(
    "395054.0000 5758234.0000\n395054.0000 5758234.0000 12.5000 well\n",
  );
  expect(point("EPSG:4326", "mgrs", "32U 395054.5 5758234.5\n").stdout).toBe("32ULC9505458234\n");
  expect(point("utm", "utm-band", "56S 334000 6250000\n").stdout).toBe("56H 334000.0000 6250000.0000\n");
  expect(point("national-grid", "EPSG:27700", "TG 51409 13177\n").stdout).toBe("651409.0000 313177.0000\n");
  expect(point("EPSG:27700", "national-grid", "651409.9 313177.3\n").stdout).toBe("TG 51409 13177\n");
  for (const wrong of ["TG 5140 131", "651409 313177"])
    expect(point("national-grid", "EPSG:27700", wrong)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("not a grid reference"),
    });
});
