// Shapefiles must be written, read and printed as GeoJSON the same with the kernel as without it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MOST_ROWS, MOST_VERTICES } from "../../src/kernel/layout.js";
import { folder } from "../support/cli.js";
import { convert } from "../support/run.js";
import { withoutKernel } from "./support.js";

async function expectSameFiles(geometries) {
  const lines = geometries.map((geometry, n) => JSON.stringify({ type: "Feature", properties: { n }, geometry }));
  const dir = folder({ "in.ndjson": lines.join("\n") });
  const written = async () => {
    const stages = [{ affine: { translation: [500000.1, 5700000], to: "EPSG:25832" } }];
    const config = { stages, overwrite: true, chunkSize: 1 << 20 };
    await convert({ path: join(dir, "in.ndjson"), crs: "EPSG:25832" }, { path: join(dir, "out.shp") }, config);
    // Degrees, so that rings are wound anew.
    const back = { ...config, stages: [{ affine: { translation: [-500000, -5700000.25], to: "EPSG:4326" } }] };
    await convert({ path: join(dir, "out.shp") }, { path: join(dir, "out.geojson") }, back);
    return ["shp", "shx", "dbf", "geojson"].map((part) => readFileSync(join(dir, `out.${part}`), "hex"));
  };
  const files = await written();
  expect(files).toEqual(await withoutKernel(written));
  expect(files[1].length / 2).toBe(100 + 8 * geometries.length);
}

const some = (one, minLength = 1) => fc.array(one, { minLength, maxLength: minLength + 3 });
const position = fc.tuple(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -3, max: 3 }));
const line = some(position, 2);
const ring = some(position, 3).map((points) => [...points, points[0]]);
const raised = (points) => points.map((point) => [...point, 7]);
const geometry = (type, coordinates) => fc.record({ type: fc.constant(type), coordinates });
const collectionOf = (one) => some(one).map((geometries) => ({ type: "GeometryCollection", geometries }));

test.each([
  ["polygons", "Polygon", some(ring), some(ring.map(raised))],
  ["points", "Point", position, position.map((point) => [...point, 7])],
  ["lines", "LineString", line, line.map(raised)],
])("%s, among nulls, collections and shapes with Z", (_name, type, flat, withZ) => {
  const plain = fc.oneof(geometry(type, flat), geometry(`Multi${type}`, some(flat)));
  const rare = fc.oneof(fc.constant(null), collectionOf(plain), geometry(type, withZ), geometry(type, fc.constant([])));
  const any = fc.oneof({ arbitrary: plain, weight: 6 }, { arbitrary: rare, weight: 1 });
  return fc.assert(fc.asyncProperty(fc.array(any, { minLength: 1 }), expectSameFiles), { seed: 15, numRuns: 25 });
});

test("more features and vertices than the kernel holds", () => {
  const zigzag = (length) => ({ type: "LineString", coordinates: Array.from({ length }, (_, i) => [i / 1024, i % 2]) });
  const lengths = [...Array(MOST_ROWS + 1).fill(2), MOST_VERTICES - 1, MOST_VERTICES, 3, MOST_VERTICES + 1, 2];
  return expectSameFiles(lengths.map(zigzag));
});
