import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stage } from "../../transforms/validate.js";
import { datumflow, folder } from "../support/cli.js";
import { feature, pointFeature, runStage } from "../support/stage.js";

const path = (text) => text.split(",").map((point) => point.trim().split(" ").map(Number));
const square = (low, high) => path(`${low} ${low},${high} ${low},${high} ${high},${low} ${high},${low} ${low}`);
const polygon = (...coordinates) => ({ type: "Polygon", coordinates });
const polygons = (...coordinates) => ({ type: "MultiPolygon", coordinates });
const BOW_TIE = polygon(path("0 0,2 2,2 0,0 2,0 0"));

test.each([
  ["a repeated vertex", polygon(path("0 0,4 0,4 0,4 4,0 0")), undefined],
  ["a hole that touches once", polygon(square(0, 9), path("0 4,3 3,3 5,0 4")), undefined],
  ["polygons that touch at a corner", polygons([square(0, 1)], [square(1, 2)]), undefined],
  ["an island in a hole", polygons([square(0, 9), square(1, 8)], [square(3, 4)]), undefined],
  ["a line that crosses itself", { type: "LineString", coordinates: BOW_TIE.coordinates[0] }, undefined],
  ["an open ring", polygon(path("0 0,4 0,4 4,0 4")), "bad-structure"],
  ["a line of one point", { type: "LineString", coordinates: [[0, 0]] }, "bad-structure"],
  ["a line without length", { type: "LineString", coordinates: path("1 1,1 1") }, "too-few-points"],
  ["a bow tie", BOW_TIE, "self-intersection"],
  ["a bow tie in a collection", { type: "GeometryCollection", geometries: [BOW_TIE] }, "self-intersection"],
  ["a ring that touches itself", polygon(path("0 0,9 0,9 9,0 9,0 4,3 5,3 3,0 4,0 0")), "self-intersection"],
  ["a spike", polygon(path("0 0,4 0,6 0,4 0,4 4,0 0")), "self-intersection"],
  ["polygons that share an edge", polygons([square(0, 1)], [path("1 0,2 0,2 1,1 1,1 0")]), "self-intersection"],
  ["a hole that leaves through vertices", polygon(square(0, 9), path("0 3,2 4,0 5,-2 4,0 3")), "self-intersection"],
  ["a hole outside", polygon(square(0, 1), square(3, 4)), "hole-outside"],
  ["a hole in a hole", polygon(square(0, 9), square(1, 8), square(3, 4)), "nested-holes"],
  ["a polygon in a polygon", polygons([square(0, 9)], [square(3, 4)]), "nested-polygons"],
  ["a hole from side to side", polygon(square(0, 9), path("0 4,4 3,9 4,4 5,0 4")), "disconnected-interior"],
])("%s", async (_shape, geometry, code) => {
  const { rejected } = await runStage(stage, {}, [feature(geometry)]);
  expect(rejected.map((fault) => fault.code)).toEqual(code ? [code] : []);
});

test("finds the one crossing in a ring of 20,000 vertices", async () => {
  const ring = Array.from({ length: 20_000 }, (_, i) => [Math.cos, Math.sin].map((f) => f((i * Math.PI) / 10_000)));
  const crossed = ring.with(500, ring[501]).with(501, ring[500]);
  const features = [ring, crossed].map((points) => feature(polygon([...points, points[0]])));
  expect((await runStage(stage, {}, features)).rejected).toMatchObject([{ row: 1, code: "self-intersection" }]);
});

test("latitudes must be possible", async () => {
  const { rejected } = await runStage(stage, {}, [pointFeature([190, 90]), pointFeature([50, 91])], {
    crs: "EPSG:4326",
  });
  expect(rejected).toMatchObject([{ row: 1, code: "out-of-range" }]);
});

test("the options say what is invalid and what becomes of it", async () => {
  const run = (options) => runStage(stage, options, [feature(BOW_TIE), feature(null)]);
  expect(await run({ onInvalid: "warn" })).toMatchObject({ rejected: [], filtered: [], warnings: [{ count: 1 }] });
  expect(await run({ onInvalid: "drop" })).toMatchObject({ rejected: [], filtered: [0] });
  expect(await run({ topology: false, requireGeometry: true })).toMatchObject({
    rejected: [{ row: 1, code: "no-geometry" }],
  });
});

describe("the command", () => {
  const validate = (content, ...flags) =>
    datumflow(["validate", join(folder({ "a.csv": content }), "a.csv"), ...flags]);

  test("exits with 0 for a valid file", () => {
    expect(validate("x,y\n1,2\n")).toMatchObject({ status: 0, stdout: expect.stringContaining("valid, 1 feature.") });
  });

  test("lists every problem with its place, and exits with 1", () => {
    const { status, stdout } = validate('WKT\n"POLYGON ((0 0,2 2,2 0,0 2,0 0))"\nPOINT (1 2)\nPOINT (1)\n', "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      valid: false,
      features: 3,
      invalid: 2,
      problems: [
        { code: "self-intersection", line: 2, reason: "A ring crosses itself at 1 1." },
        { code: "bad-wkt", feature: 3 },
      ],
    });
  });

  test("reports a file that cannot be read to its end", () => {
    const { status, stdout } = validate("x,y,a\n1,2,b\n3", "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ valid: false, complete: false, problems: [{ code: "truncated" }] });
  });
});
