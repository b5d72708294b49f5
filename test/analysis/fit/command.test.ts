import { join } from "node:path";
import { Command } from "commander";
import { afterEach, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { register } from "../../../cli/fit.js";
import { STAGES } from "../../../transforms/index.js";
import { datumflow, folder } from "../../support/cli.js";
import { distance } from "../../support/points.js";
import { pointFeature, runStage } from "../../support/stage.js";
import { reference } from "../../geodesy/datums/definitions.js";

afterEach(() => vi.restoreAllMocks());

async function fit(content, ...flags) {
  const [stdout, stderr] = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, "write").mockReset().mockReturnValue(true),
  );
  const program = new Command().exitOverride();
  register(program);
  await program.parseAsync(["fit", join(folder({ "points.csv": content }), "points.csv"), ...flags], { from: "user" });
  const [out, said] = [stdout, stderr].map((spy) => spy.mock.calls.map(([text]) => text).join(""));
  return flags.includes("--json") ? { ...JSON.parse(out), said } : { out, said };
}

const pointsOf = (id) => reference.cases.find((one) => one.id === id).input;
const csvOf = ({ source, target }) => source.map((point, k) => [`P${k}`, ...point, ...target[k]].join(",")).join("\n");

/** The largest miss of the stage that the command printed. */
async function missOf(out, { source, target }, crs) {
  const [[name, options]] = Object.entries(parse(out.slice(out.indexOf("stages:"))).stages[0]);
  const { features } = await runStage(
    (await STAGES[name]()).stage,
    options,
    source.map((point) => pointFeature(point)),
    { crs },
  );
  return Math.max(...features.map(({ geometry }, k) => distance(geometry.coordinates, target[k])));
}

test.each([
  ["primer-fit-4-plane", []],
  ["primer-fit-4-plane", ["--model", "affine"]],
  ["primer-fit-7-exact", []],
  ["primer-fit-7-exact", ["--to", "EPSG:4936", "--convention", "coordinate-frame"], "EPSG:7789"],
  ["primer-fit-10-conformal", ["--model", "10"]],
  ["primer-fit-12-affine", ["--model", "affine-3d"]],
])("the stage printed for %s %j reproduces the targets", async (id, flags, crs) => {
  const { out } = await fit(csvOf(pointsOf(id)), ...flags);
  expect(out).toContain(crs ? "datum-shift:" : "affine:");
  expect(await missOf(out, pointsOf(id), crs)).toBeLessThan(1e-4);
});

test("seven parameters are found between two projected systems", async () => {
  const helmert = { translation: [598.1, 73.7, 418.2], rotation: [0.202, 0.045, -2.455], scale: 6.7 };
  const options = {
    to: "EPSG:4937",
    helmert: { ...helmert, convention: "position-vector", rotationUnit: "arcsec", scaleUnit: "ppm" },
  };
  const source = [
    [3400000, 5400000, 100],
    [3600000, 5450000, 900],
    [3550000, 5900000, 20],
    [3420000, 5750000, 300],
  ];
  const { stage: reproject } = await STAGES.reproject();
  const { features } = await runStage(
    reproject,
    options,
    source.map((point) => pointFeature(point)),
    { crs: "EPSG:31467" },
  );
  const target = features.map(({ geometry }) => geometry.coordinates);
  const result = await fit(csvOf({ source, target }), "--from", "EPSG:31467", "--to", "EPSG:4937", "--json");
  expect(Object.keys(result.stage)).toEqual(["datum-shift"]);
  for (const [key, terms] of Object.entries(helmert)) {
    expect(distance([result.parameters[key]].flat(), [terms].flat()), key).toBeLessThan(1e-4);
  }
});

// Turned by 90 degrees, doubled and shifted by 1000.5, 2000.25.
const ROWS = [
  [0, 0, 1000.5, 2000.25],
  [10, 0, 1000.5, 2020.25],
  [0, 20.5, 959.5, 2000.25],
];
const lines = (header, row, end = "\n") => [...header, ...ROWS.map(row)].join(end);
const commas = (row) => row.map((number) => String(number).replace(".", ","));

test.each([
  ["no header and no names", lines([], (row) => row.join(","))],
  ["numbered points between blanks, with a comment", lines(["# control"], (row, k) => [k + 1, ...row].join("   "))],
  [
    "a German spreadsheet",
    Buffer.from(
      lines(["Passpunkte Süd;;;;", "Punkt;x;y;Rechtswert;Hochwert"], (row, k) => [k, ...commas(row)].join(";"), "\r\n"),
      "latin1",
    ),
  ],
  [
    "UTF-16 with tabs",
    Buffer.from(`\ufeff${lines(["id\tx1\ty1\tx2\ty2"], (row, k) => [k, ...row].join("\t"))}`, "utf16le"),
  ],
  [
    "the target first, northing before easting",
    lines(["target_north,target_east,source_x,source_y,note"], ([x, y, e, n]) => [n, e, x, y, "ok"].join(",")),
  ],
  ["grouped thousands", lines(["xs;ys;xt;yt"], (row) => row.map((number) => number.toLocaleString("de-DE")).join(";"))],
  [
    "blanks between thousands",
    lines(["xs;ys;xt;yt"], (row) => row.map((number) => number.toLocaleString("fr-FR")).join(";")),
  ],
  [
    "QGIS's georeferencer",
    lines(["#CRS: ", "mapX,mapY,sourceX,sourceY,enable,dX,dY,residual", "5,5,5,5,0,0,0,0"], ([x, y, e, n]) =>
      [e, n, x, y, 1, 0, 0, 0].join(","),
    ),
  ],
  [
    "names that say nothing",
    lines(["a,b,c,d,f"], ([x, y, e, n]) => [7, e, n, x, y].join(",")),
    "--source",
    "d,5",
    "--target",
    "B,c",
  ],
])("control points are read from %s", async (_name, content, ...flags) => {
  const { parameters, points } = await fit(content, "--json", ...flags);
  expect({ points, ...parameters }).toMatchObject({
    points: 3,
    translation: [1000.5, 2000.25],
    rotation: 90,
    scale: 2,
    mirror: false,
  });
});

test("rows that pair the wrong points are warned of", async () => {
  const { source, target } = pointsOf("primer-fit-4-plane");
  const { warnings } = await fit(csvOf({ source, target: [1, 0, 2, 3].map((k) => target[k]) }), "--json");
  expect(warnings).toContainEqual(expect.objectContaining({ code: "poor-fit" }));
});

test("a blunder is named, and can be dropped or excluded", async () => {
  const source = [
    [0, 0],
    [100, 0],
    [100, 80],
    [0, 80],
    [50, 40],
    [20, 60],
  ];
  const noise = [0.002, -0.001, 0.003, -0.002, 0.25, 0.001];
  const content = csvOf({ source, target: source.map(([x, y], k) => [32500000 + y + noise[k], 5700000 + x]) });
  const flagged = await fit(content);
  expect(flagged.out).toMatch(/^P4 .* outlier$/m);
  expect(flagged.said).toMatch(/warning: \S+: Outliers: P4\.[^]*mirror images/);
  for (const flags of [["--drop-outliers"], ["--exclude", "P4"]]) {
    const result = await fit(content, "--json", ...flags);
    expect(result).toMatchObject({ points: 5, parameters: { mirror: true }, warnings: [] });
    expect(result.sigma).toBeLessThan(0.003);
  }
});

test.each([
  ["x,y,e,n\n0,0,5,5\n1,1,6,6\n2,2,7,7\n", ["--model", "affine"], 1, /points\.csv: The source points lie on one line/],
  ["x,y,e,n\n0,0,5,5\n1,one,6,6\n2,0,7,5\n", [], 1, /points\.csv, line 3: y holds "one"/],
  ["lon,lat,e,n\n9,50,5,5\n9.1,50,6,6\n", [], 2, /--from and --to/],
  ["1,2,3\n4,5,6\n", [], 2, /--source X,Y/],
])("%j %j is refused with a message and no result", (input, flags, status, message) => {
  const result = datumflow(["fit", "points.csv", ...flags], { cwd: folder({ "points.csv": input }) });
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(message) });
});
