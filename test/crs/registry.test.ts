import { expect, test } from "vitest";
import { isWgs84Geographic, sameCrs } from "../../src/crs/compare.js";
import { guessCrs } from "../../src/crs/guess.js";
import {
  crsByCode,
  findDatum,
  geographicCrsOf,
  horizontalCrsOf,
  projectedCrsOn,
} from "../../src/crs/registry/registry.js";
import { searchSystems } from "../../src/crs/registry/search.js";
import { datumflow } from "../support/cli.js";

test("a code gives its parameters in degrees and metres", () => {
  const { projection, unit, datum } = crsByCode("EPSG:2263");
  expect(projection.latitudeOfOrigin).toBeCloseTo(40 + 10 / 60, 12);
  expect(projection.falseEasting).toBeCloseTo(300000, 6);
  expect([unit.name, datum.id]).toEqual(["US survey foot", "EPSG:6269"]);
  expect(crsByCode("EPSG:27572").projection.latitudeOfOrigin).toBeCloseTo(52 * 0.9, 12);
});

test("related systems are found", () => {
  expect(["31467", "5555", "4978"].map((code) => geographicCrsOf(crsByCode(code)).id)).toEqual([
    "EPSG:4314",
    "EPSG:4258",
    "EPSG:4326",
  ]);
  expect(["5555", "25832+7837", "4937"].map((code) => horizontalCrsOf(crsByCode(code)).id)).toEqual([
    "EPSG:25832",
    "EPSG:25832",
    "EPSG:4258",
  ]);
  expect(projectedCrsOn("EPSG:6314").map(({ id }) => id)).toEqual(expect.arrayContaining(["EPSG:31466", "EPSG:3068"]));
});

test("datums are found by the names in grid headers", () => {
  const names = { DHDN90: 6314, "ETRS89  ": 6258, NAD83: 6269, NTF: 6275, RGF93: 6171, MGI: 6312 };
  for (const [name, code] of Object.entries(names)) expect(findDatum(name).id).toBe(`EPSG:${code}`);
  expect(findDatum("")).toBeUndefined();
});

test("the order of an authority's axes makes no other system, but heights and datums do", () => {
  const same = (one, other) => sameCrs(crsByCode(one), crsByCode(other));
  expect([same("31467", "5677"), same("25832", "3044"), same("5555", "25832+5783")]).toEqual([true, true, true]);
  expect([same("25832", "32632"), same("25832", "4647"), same("25832", "5555"), same("4326", "4979")]).not.toContain(
    true,
  );
  expect(["4326", "4979", "4258", "3857"].map((code) => isWgs84Geographic(crsByCode(code)))).toEqual([
    true,
    true,
    false,
    false,
  ]);
});

test.each([
  ["Münster", [3395000, 5745000, 3415000, 5770000], "EPSG:31467"],
  ["Munich", [4455000, 5325000, 4480000, 5345000], "EPSG:31468"],
  ["Cologne", [345000, 5630000, 370000, 5660000], "EPSG:25832"],
  ["Schleswig-Holstein", [32450000, 5920000, 32650000, 6090000], "EPSG:4647"],
  ["Berlin", [3000, 1000, 49000, 38000], "EPSG:3068"],
  ["Bern", [2595000, 1195000, 2605000, 1205000], "EPSG:2056"],
  ["Sydney", [150, -34, 151.5, -33], "EPSG:4326"],
])("the first guess for %s", (_place, extent, code) => {
  expect(guessCrs(extent)[0].id).toBe(code);
});

test("nothing is guessed for numbers that fit nowhere", () => {
  expect([guessCrs([9e8, 9e8, 1e9, 1e9]), guessCrs([Infinity, Infinity, -Infinity, -Infinity])]).toEqual([[], []]);
});

test("the search finds names however they are spelt, places and points", () => {
  const found = (query) => searchSystems(query).map(({ id }) => id);
  expect(found("DHDN Gauß-Krueger zone 4")).toEqual(expect.arrayContaining(["EPSG:31468", "EPSG:5678"]));
  expect(found("dhdn gk3")).not.toContain("EPSG:31468");
  expect(found("berlin")[0]).toBe("EPSG:3068");
  expect(found("13.4,52.5")[0]).toBe("EPSG:3068");
});

test("the crs command shows, prints and searches", () => {
  expect(datumflow(["crs", "31467"]).stdout).toMatch(/^EPSG:31467 \(DHDN[^]*False easting +3500000 m/);
  expect(datumflow(["crs", "ETRS89_UTM32", "--format", "proj"]).stdout).toBe(
    "+proj=utm +zone=32 +ellps=GRS80 +units=m +no_defs\n",
  );
  const listed = JSON.parse(datumflow(["crs", "soldner", "berlin", "--json"]).stdout);
  expect(listed[0]).toMatchObject({ id: "EPSG:3068", kind: "projected", deprecated: false });
});

test("the crs command fails on no match and on a broken definition", () => {
  expect(datumflow(["crs", "atlantis"])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/No system matches/),
  });
  expect(datumflow(["crs", 'PROJCS["a"'])).toMatchObject({ status: 2, stdout: "" });
});
