import { join } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { withInput } from "../../../pipelines/input/input.js";
import { toFeatures } from "../../../src/features/plain.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";

export const FORMATS = ["gpkg", "fgb"];

export const point = (...coordinates) => ({ type: "Point", coordinates });
export const feature = (geometry, properties = {}, id) => ({ type: "Feature", id, properties, geometry });
export const square = (x, y, size, ...z) =>
  ["00", "10", "11", "01", "00"].map(([right, up]) => [x + right * size, y + up * size, ...z]);
export const grid = (count) =>
  Array.from({ length: count }, (_, n) => feature(point((n * 37) % 101, (n * 53) % 83), { n }));

export const GEOMETRIES = [
  point(1, 2),
  { type: "LineString", coordinates: square(0, 0, 1).slice(1) },
  { type: "Polygon", coordinates: [square(0, 0, 9), square(1, 1, 2).reverse()] },
  { type: "MultiPoint", coordinates: square(3, 3, 1) },
  { type: "MultiLineString", coordinates: [square(0, 0, 1), square(2, 2, 1).slice(2)] },
  { type: "MultiPolygon", coordinates: [[square(0, 0, 9), square(1, 1, 2).reverse()], [square(20, 0, 1)]] },
];
GEOMETRIES.push({
  type: "GeometryCollection",
  geometries: [GEOMETRIES[5], { type: "GeometryCollection", geometries: GEOMETRIES.slice(0, 2) }, GEOMETRIES[3]],
});

export function collection(features, crs = "EPSG:25832") {
  return JSON.stringify({ type: "FeatureCollection", crs: { type: "name", properties: { name: crs } }, features });
}

export const codesOf = (report) => report.inputs.flatMap(({ warnings }) => warnings.map(({ code }) => code));

/** Converts features, or the text of a file named `name`, and gives the output's path and the codes of the warnings. */
export async function written(source, extension, { name = "in.geojson", input, ...output } = {}) {
  const dir = folder({ [name]: typeof source === "string" ? source : collection(source) });
  const path = join(dir, `out.${extension}`);
  const report = await convert({ path: join(dir, name), ...input }, { path, ...output });
  return { dir, path, warnings: codesOf(report) };
}

export function read(path, options = {}) {
  const warnings = [];
  return withInput({ path, ...options }, { warn: (code) => warnings.push(code), say() {} }, async (input) => {
    const [features, rejected] = [[], []];
    for await (const { batch, ledger } of input.decoded()) {
      features.push(...toFeatures(batch));
      rejected.push(...ledger.rejected.values());
      warnings.push(...[...ledger.warnings.values()].map(({ code }) => code));
    }
    return { layer: input.layer, features, rejected, warnings, sample: (await input.sample()).flatMap(toFeatures) };
  });
}

/** Runs a statement on a GeoPackage that has no spatial index or whose index it leaves alone, and gives its rows. */
export function sql(path, statement, values) {
  const database = new sqlite.Database(path);
  try {
    return database.all(statement, values);
  } finally {
    database.close();
  }
}
