// A GeoJSON object in memory from one system to another. It must run in a browser.
import type { GeoJsonObject } from "geojson";
import { DatumflowError, placed, UsageError } from "../features/errors.js";
import { crsTextOf } from "../formats/geojson/crs-member.js";
import { sameCrs } from "./compare.js";
import { horizontalCrsOf } from "./identify.js";
import { crsLabel } from "./label.js";
import type { Crs } from "./model.js";
import { parseCrsText } from "./parse.js";

export interface Way {
  readonly from: Crs;
  readonly to: Crs;
  readonly move: (point: readonly number[]) => number[];
}

type Members = Record<string, unknown>;
type Bounds = [least: number[], most: number[]];

/** Far more than any real object has; it also ends the walk through one that holds itself. */
const MOST_NESTING = 200;
/** How many arrays lie around each position. */
const POSITION_DEPTHS = new Map<unknown, number>([
  ["Point", 0],
  ["MultiPoint", 1],
  ["LineString", 1],
  ["MultiLineString", 2],
  ["Polygon", 2],
  ["MultiPolygon", 3],
]);
const CHILDREN = new Map<unknown, string>([
  ["Feature", "geometry"],
  ["FeatureCollection", "features"],
  ["GeometryCollection", "geometries"],
]);

function notGeoJson(reason: string): UsageError {
  return new UsageError({ code: "bad-argument", reason, remedy: "Give a GeoJSON geometry, feature or collection." });
}

function listOf(value: unknown, name: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw notGeoJson(`"${name}" is missing, or not nested as the object's type requires.`);
}

/** Arrays and plain objects are copied. A Date or the instance of a class is shared. */
function copyOf(value: unknown, depth: number): unknown {
  if (depth > MOST_NESTING) throw notGeoJson("The object is nested too deeply, or holds itself.");
  if (Array.isArray(value)) return value.map((item) => copyOf(item, depth + 1));
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item, depth + 1)]));
}

function widen([least, most]: Bounds, position: readonly number[]): void {
  for (let axis = 0; axis < Math.min(3, position.length); axis++) {
    least[axis] = Math.min(least[axis] ?? Infinity, position[axis]);
    most[axis] = Math.max(most[axis] ?? -Infinity, position[axis]);
  }
}

function checkStatedCrs(member: unknown, from: Crs): void {
  const text = crsTextOf(JSON.stringify(member));
  if (text === null) return;
  const stated = parseCrsText(text);
  if (sameCrs(horizontalCrsOf(stated), horizontalCrsOf(from))) return;
  throw new DatumflowError({
    code: "mixed-crs",
    reason: `The object states ${crsLabel(stated)}, but would be read as ${crsLabel(from)}.`,
    remedy: 'Make a transformer for its system. If its "crs" member is wrong, delete that.',
  });
}

function crsMemberOf({ id }: Crs): Members | undefined {
  const code = /^EPSG:(\d+)$/.exec(id ?? "")?.[1];
  const name = code === "4326" ? "urn:ogc:def:crs:OGC:1.3:CRS84" : code ? `urn:ogc:def:crs:EPSG::${code}` : id;
  return name === undefined ? undefined : { type: "name", properties: { name } };
}

/** `boxes` are those of the objects around this one that have a `bbox`. */
function moved(object: unknown, way: Way, boxes: readonly Bounds[], depth: number): Members {
  if (depth > MOST_NESTING) throw notGeoJson("The object is nested too deeply, or holds itself.");
  const given = (object ?? {}) as Members;
  const positionDepth = POSITION_DEPTHS.get(given.type);
  const key = positionDepth === undefined ? CHILDREN.get(given.type) : "coordinates";
  if (!key) throw notGeoJson(`This is not a GeoJSON object: its type is ${String(given.type)}.`);
  if (given.crs !== undefined) checkStatedCrs(given.crs, way.from);
  const own: Bounds = [[], []];
  const around = Array.isArray(given.bbox) ? [...boxes, own] : boxes;
  const positions = (value: unknown, levels: number): unknown => {
    const list = listOf(value, key);
    if (levels > 0) return list.map((inner) => positions(inner, levels - 1));
    if (list.length === 0 && positionDepth === 0) return [];
    const position = way.move(list as number[]);
    for (const box of around) widen(box, position);
    return position;
  };
  const child = (inner: unknown, index: number): Members => {
    try {
      return moved(inner, way, around, depth + 1);
    } catch (error) {
      throw key === "features" ? placed(error, () => ({ feature: index + 1 })) : error;
    }
  };
  const copy = copyOf({ ...given, [key]: null }, depth) as Members;
  if (positionDepth !== undefined) copy[key] = positions(given[key], positionDepth);
  else if (key !== "geometry") copy[key] = listOf(given[key], key).map(child);
  else if (given[key] !== null && given[key] !== undefined) copy[key] = child(given[key], 0);
  if (Array.isArray(given.bbox)) {
    const axes = given.bbox.length >= 6 ? 3 : 2;
    if (own[0].length > 0) copy.bbox = own.flatMap((corner) => corner.slice(0, axes));
    else delete copy.bbox;
  }
  if (given.crs) copy.crs = crsMemberOf(way.to);
  if (copy.crs === undefined) delete copy.crs;
  return copy;
}

/** A copy with every position moved. A `bbox` or `crs` that it has is brought up to date; nothing is cut or rewound. */
export function transformGeoJson<Shape extends GeoJsonObject>(object: Shape, way: Way): Shape {
  if (typeof (object as unknown) === "string") throw notGeoJson("This is text, which JSON.parse() must read first.");
  return moved(object, way, [], 0) as unknown as Shape;
}
