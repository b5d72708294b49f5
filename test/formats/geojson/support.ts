import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";

export const POINT = '{"type":"Point","coordinates":[7,51]}';
export const featureText = (geometry = POINT, properties = "{}", more = "") =>
  `{"type":"Feature","properties":${properties},"geometry":${geometry}${more}}`;
export const collectionText = (features, head = "", tail = "") =>
  `{"type":"FeatureCollection"${head},"features":[\n${features.join(",\n")}\n]${tail}}\n`;
export const crsMember = (code) => `"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::${code}"}}`;

/** Converts a file's content, and gives the output's `text`, the `report` and the codes of its `warnings`. */
export async function through(content, options = {}) {
  const { from = "in.geojson", into = "out.geojson", input, output, ...extra } = options;
  const dir = folder({ [from]: content });
  const report = await convert({ path: join(dir, from), ...input }, { path: join(dir, into), ...output }, extra);
  const text = readFileSync(join(dir, into), "utf8");
  return { text, report, warnings: report.warnings.map(({ code }) => code) };
}

export async function featuresThrough(content, options = {}) {
  return JSON.parse((await through(content, options)).text).features;
}

export const faultOf = (content, options = {}) =>
  through(content, options).then(
    () => null,
    (error) => error.fault ?? Promise.reject(error),
  );

const ordinate = fc.oneof(
  fc.integer({ min: -9e7, max: 9e7 }).map((n) => n / 1e6),
  fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((n) => n + 0),
);
const position = fc.array(ordinate, { minLength: 2, maxLength: 3 });
const some = (item, minLength = 1) => fc.array(item, { minLength, maxLength: 4 });
const polygon = some(some(position, 3).map((ring) => [...ring, ring[0]]));
const typed = (type, coordinates) => fc.record({ type: fc.constant(type), coordinates }, { noNullPrototype: true });
const simple = fc.oneof(
  typed("Point", position),
  typed("MultiPoint", some(position, 0)),
  typed("LineString", some(position, 2)),
  typed("MultiLineString", some(some(position, 2))),
  typed("Polygon", polygon),
  typed("MultiPolygon", some(polygon, 0)),
);
const collection = (member) => some(member, 0).map((geometries) => ({ type: "GeometryCollection", geometries }));
const lookalikes = ["},{", "\\", '"', "]}", '"},\n{"type":"Feature"', "\x1e{", '"features":[', "NaN", "ü€😀"];
const text = fc.oneof(fc.constantFrom(...lookalikes), fc.string({ unit: "binary", maxLength: 20 }));
const nestedFeatures = fc.constant(JSON.parse(`[${featureText()},${featureText()}]`));
const value = fc.oneof(text, ordinate, fc.jsonValue({ maxDepth: 2 }), nestedFeatures);

/** Features of every geometry type, with text and values that look like GeoJSON's own structure. */
export const anyFeatures = fc
  .array(
    fc.record(
      {
        type: fc.constant("Feature"),
        id: fc.oneof(text, fc.nat()),
        properties: fc.dictionary(text, value, { maxKeys: 4 }),
        geometry: fc.oneof(simple, fc.constant(null), collection(fc.oneof(simple, collection(simple)))),
      },
      { requiredKeys: ["type", "properties", "geometry"] },
    ),
    { maxLength: 12 },
  )
  .map((features) => JSON.parse(JSON.stringify(features)));

/** The ways of writing a list of features. */
export const LAYOUTS = {
  "one line": (features) => JSON.stringify({ type: "FeatureCollection", features }),
  indented: (features) => JSON.stringify({ features, type: "FeatureCollection" }, null, 1),
  lines: (features) => features.map((feature) => `${JSON.stringify(feature)}\n`).join(""),
  sequence: (features) => features.map((feature) => `\x1e${JSON.stringify(feature, null, 2)}\r\n`).join(""),
  concatenated: (features) => features.map((feature) => JSON.stringify(feature)).join(""),
};
