import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { expect, it } from "vitest";
import { defineStage } from "../../pipelines/config/types.js";
import { planCurves, startStage } from "../../pipelines/stages/curves.js";
import { toFeatures } from "../../pipelines/streams/adapters.js";
import { read } from "../../pipelines/streams/read.js";
import { reproject } from "../../pipelines/streams/stage.js";
import { write } from "../../pipelines/streams/write.js";
import { createBatch } from "../../src/features/batch.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger } from "../../src/features/ledger.js";
import { readWkt } from "../../src/formats/wkt-geometry.js";
import { STAGES } from "../../transforms/index.js";
import { folder } from "../support/cli.js";
import { wktCells, wktTable } from "../support/curves.js";
import { convert } from "../support/run.js";

const [X, Y] = [500_000, 5_500_000];
const UTM = "EPSG:25832";
const circle = (r, x = X, y = Y) => `CURVEPOLYGON (CIRCULARSTRING (${x - r} ${y},${x + r} ${y},${x - r} ${y}))`;
const SQUARE = `MULTISURFACE (((${X} ${Y},${X + 9} ${Y},${X + 9} ${Y + 9},${X} ${Y})))`;
const pointsIn = (text) => Array.from(text.matchAll(/([-\d.e]+) ([-\d.e]+)/g), ([, x, y]) => [+x, +y]);

async function converted(texts, name, { input, ...config } = {}) {
  const dir = folder({ "in.csv": wktTable(texts) });
  const path = join(dir, name);
  const { inputs } = await convert({ path: join(dir, "in.csv"), crs: UTM, ...input }, path, config);
  const text = readFileSync(path, "utf8");
  const warnings = inputs[0].warnings.filter(({ code }) => /^arcs/.test(code)).map(({ code, count }) => [code, count]);
  const features = name.endsWith("json") ? JSON.parse(text).features : undefined;
  return { dir, path, text, features, cells: wktCells(text), warnings, report: inputs[0] };
}

/** How far a ring's vertices and the middles of its edges lie from the circle around X, Y. */
function farthest(ring, radius) {
  const middles = ring.slice(1).map(([x, y], i) => [(x + ring[i][0]) / 2, (y + ring[i][1]) / 2]);
  return Math.max(...[...ring, ...middles].map(([x, y]) => Math.abs(Math.hypot(x - X, y - Y) - radius)));
}

it.each([
  [undefined, 0.01],
  [0.5, 0.5],
])("gives GeoJSON chords within %s, and counts the features with arcs", async (curveTolerance, most) => {
  const { features, warnings, report } = await converted([circle(100), SQUARE, circle(1)], "out.geojson", {
    input: { curveTolerance },
  });
  expect(features.map(({ geometry }) => geometry.type)).toEqual(["Polygon", "MultiPolygon", "Polygon"]);
  expect(farthest(features[0].geometry.coordinates[0], 100)).toBeLessThan(most);
  expect(farthest(features[0].geometry.coordinates[0], 100)).toBeGreaterThan(most / 2);
  expect(warnings).toEqual([["arcs-to-chords", 2]]);
  expect(report.targetExtent[3]).toBeCloseTo(Y + 100, 6);
});

it("moves an arc by its three points between conformal systems", async () => {
  const { cells, warnings } = await converted([circle(100)], "out.csv", { to: "EPSG:25833" });
  expect(cells[0]).toMatch(/^CURVEPOLYGON \(CIRCULARSTRING/);
  expect([pointsIn(cells[0]).length, warnings]).toEqual([3, []]);
});

it.each([
  ["EPSG:4258", 100],
  ["EPSG:3035", 2000],
  ["EPSG:3857", 5000],
])("divides an arc that is no circle in %s", async (to, radius) => {
  const there = await converted([circle(radius), SQUARE], "out.csv", { to });
  expect(there.cells.map((cell) => cell.split(" ")[0])).toEqual(["CURVEPOLYGON", "MULTISURFACE"]);
  expect(there.warnings).toEqual([["arcs-divided", 1]]);
  const chords = join(there.dir, "chords.geojson");
  await convert({ path: there.path, crs: to, curveTolerance: 0.005 }, { path: chords, precision: 12 });
  await convert({ path: chords, crs: to }, join(there.dir, "back.geojson"), { to: UTM });
  const [{ geometry }] = JSON.parse(readFileSync(join(there.dir, "back.geojson"), "utf8")).features;
  expect(farthest(geometry.coordinates[0], radius)).toBeLessThan(0.01);
});

it("gives neighbours the same vertices along a shared arc, also in degrees", async () => {
  const arc = [`${X} ${Y}`, `${X + 31} ${Y + 17}`, `${X + 90} ${Y}`];
  const lines = [
    `CIRCULARSTRING (${arc})`,
    `COMPOUNDCURVE (CIRCULARSTRING (${arc.toReversed()}),(${X} ${Y},${X} ${Y - 9}))`,
  ];
  const { features } = await converted(lines, "out.geojson", { to: "EPSG:4326" });
  const [one, other] = features.map(({ geometry }) => geometry.coordinates);
  expect(one.length).toBeGreaterThan(20);
  expect(other.slice(0, -1).reverse()).toEqual(one);
});

it.each(["EPSG:4326", "EPSG:3857"])("falls back on chords across the antimeridian in %s", async (to) => {
  const { cells, warnings } = await converted([circle(5000, 833_000, 100_000)], "out.csv", {
    input: { crs: "EPSG:32660" },
    to,
  });
  expect(cells[0]).toMatch(/^(MULTI)?POLYGON/);
  expect(warnings).toEqual([["arcs-to-chords", 1]]);
});

it("shows chords to filter and validate, and keeps the arcs", async () => {
  const bulge = [X - 5, Y + 95, X + 5, Y + 200];
  const stages = [{ validate: {} }, { filter: { bbox: bulge, geometry: ["Polygon"] } }];
  const { cells, warnings } = await converted([circle(90), circle(100)], "out.csv", { stages });
  expect([cells, warnings]).toEqual([[circle(100)], []]);
});

it.each([{ densify: { maxLength: 1000 } }, defineStage({ name: "own", transform: (feature) => feature })])(
  "gives chords to a stage that needs them",
  async (stage) => {
    const { cells, warnings } = await converted([circle(100)], "out.csv", { stages: [stage] });
    expect(farthest(pointsIn(cells[0]), 100)).toBeLessThan(0.0101);
    expect(warnings).toEqual([["arcs-to-chords", 1]]);
  },
);

it("gives no chords to a stage that suits documents", async () => {
  const stages = await Promise.all(Object.values(STAGES).map(async (load) => (await load()).stage));
  expect(stages.filter(({ suitsDocuments, curves }) => suitsDocuments && !curves).map(({ name }) => name)).toEqual([]);
});

it("measures the true arc", async () => {
  const stages = [{ "ground-distance": { fields: ["grid_length", "grid_area", "ellipsoid_length"] } }];
  const { features } = await converted([circle(100)], "out.geojson", { stages });
  const { grid_length, grid_area, ellipsoid_length } = features[0].properties;
  expect(grid_length).toBeCloseTo(200 * Math.PI, 3);
  expect(grid_area).toBeCloseTo(10_000 * Math.PI, 2);
  expect(ellipsoid_length).toBeCloseTo((200 * Math.PI) / 0.9996, 3);
});

it("writes a rejected curve as chords, and draws a report", async () => {
  const dir = folder();
  const transform = () => {
    throw new Error("No.");
  };
  const stages = [defineStage({ name: "own", transform: (one) => (+one.properties.n ? one : transform()) })];
  const config = { stages, onError: "skip", rejects: join(dir, "r.ndjson"), report: join(dir, "r.html") };
  await converted([circle(100), SQUARE], "out.csv", config);
  expect(farthest(JSON.parse(readFileSync(config.rejects, "utf8")).geometry.coordinates[0], 100)).toBeLessThan(0.01);
  expect(readFileSync(config.report, "utf8")).toContain("<svg");
});

it("does the same in the library's streams", async () => {
  const { dir, text } = await converted([circle(100)], "out.geojson", { to: "EPSG:4326" });
  const codes = [];
  const onWarning = ({ code }) => codes.push(code);
  const source = () => read(join(dir, "in.csv"), { crs: UTM, onWarning });
  await pipeline(source(), reproject({ to: "EPSG:4326", onWarning }), write(join(dir, "s.geojson"), { onWarning }));
  expect(JSON.parse(readFileSync(join(dir, "s.geojson"), "utf8")).features).toEqual(JSON.parse(text).features);
  const [{ geometry }] = await source().pipe(toFeatures({ onWarning })).toArray();
  expect(farthest(geometry.coordinates[0], 100)).toBeLessThan(0.01);
  expect(codes.filter((code) => /^arcs/.test(code))).toEqual(["arcs-divided", "arcs-to-chords", "arcs-to-chords"]);
});

it("warns where a document's arc, which cannot be divided, goes astray", async () => {
  const squash = ({ geometries: { xy } }) => xy.forEach((value, i) => (xy[i] = i % 2 ? value * 0.999 : value));
  const layer = { changed: {}, document: { path: "a" } };
  const apply = await startStage({ curves: "moves", start: () => squash }, null, planCurves(layer, layer));
  const builder = new GeometryBuilder();
  for (const text of [circle(100), circle(5)]) readWkt(Buffer.from(text), 0, text.length, builder);
  const [batch, ledger] = [createBatch(builder.finish(), {}), new Ledger()];
  expect((apply(batch, ledger) ?? batch).geometries.xy).toHaveLength(12);
  expect([...ledger.warnings.values()]).toMatchObject([{ code: "arcs-distorted", count: 1 }]);
});

it("rejects a curve that Web Mercator cuts in a straight section", async () => {
  const line = "COMPOUNDCURVE (CIRCULARSTRING (10 80,10.00001 80.00001,10.00002 80),(10.00002 80,10 89))";
  await expect(converted([line], "out.csv", { input: { crs: "EPSG:4326" }, to: "EPSG:3857" })).rejects.toThrow(
    /must be cut/,
  );
  const stages = [{ densify: { maxLength: 1e7 } }, { reproject: { to: "EPSG:3857" } }];
  expect((await converted([line], "out.csv", { input: { crs: "EPSG:4326" }, stages })).cells).toHaveLength(1);
});
