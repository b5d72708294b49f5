// The polygons of a clip area, from a GeoJSON file or from the config.
import { readFileSync } from "node:fs";
import { UsageError } from "../../src/features/errors.js";
import { crsTextOf } from "../../src/formats/geojson/crs-member.js";
import { decodeShortText } from "../../src/formats/short-text.js";
import { closed, type Path, type Shape } from "../../src/geometry/shapes.js";

export function badArea(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-clip-area", reason, remedy });
}

const notPolygon = (reason: string): UsageError =>
  badArea(reason, "Give a GeoJSON Polygon or MultiPolygon, features that have them, or a list of [x, y] positions.");

export function readGeoJson(path: string): unknown {
  try {
    return JSON.parse(decodeShortText(readFileSync(path)));
  } catch (error) {
    if (!(error instanceof SyntaxError))
      throw badArea(
        `The polygon file ${path} cannot be read.`,
        "Check the path, which is relative to the pipeline file.",
      );
    throw badArea(`The polygon file ${path} is not GeoJSON.`, "Make it one with: datumflow convert FILE area.geojson");
  }
}

/** What the object's "crs" member says, if it has one. */
export function statedCrs(json: unknown): string | undefined {
  const { crs } = (json ?? {}) as { crs?: unknown };
  return crs === undefined ? undefined : (crsTextOf(JSON.stringify(crs)) ?? undefined);
}

function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  throw notPolygon("The polygon's coordinates are not nested as its type needs.");
}

function ringOf(positions: unknown): Path {
  const ring: Path = listOf(positions).map((position) => {
    const [x, y] = listOf(position) as number[];
    if (Number.isFinite(x) && Number.isFinite(y)) return [x, y, NaN, NaN];
    throw notPolygon("A position of the polygon is not two numbers.");
  });
  if (ring.length < 3 || closed(ring).length < 4)
    throw notPolygon("A ring of the polygon has fewer than three corners.");
  return closed(ring);
}

function collect(json: unknown): Shape[] {
  if (Array.isArray(json)) {
    const [first] = listOf(json[0]);
    if (!Array.isArray(first)) return [[ringOf(json)]];
    return Array.isArray(first[0]) ? json.flatMap(collect) : [json.map(ringOf)];
  }
  if (json === null || json === undefined) return [];
  const { type, features, geometry, geometries, coordinates } = json as Record<string, unknown>;
  if (type === "Feature") return collect(geometry);
  if (type === "FeatureCollection" || type === "GeometryCollection")
    return listOf(features ?? geometries).flatMap(collect);
  if (type === "Polygon" || type === "MultiPolygon") return listOf(coordinates).length > 0 ? collect(coordinates) : [];
  throw notPolygon(
    `The clip area holds ${typeof type === "string" ? `a ${type}` : "something"} that is not a polygon.`,
  );
}

export function polygonsOf(json: unknown): Shape[] {
  const polygons = collect(json);
  if (polygons.length === 0) throw notPolygon("The clip area holds no polygon.");
  return polygons;
}
