// Between batches and plain GeoJSON objects, for code that is not on the hot path.
import type { Feature, Geometry, Position } from "geojson";
import { createBatch, propertiesOf, type Batch, type Records } from "./batch.js";
import { DatumflowError, placed } from "./errors.js";
import {
  CIRCULAR_STRING,
  GEOMETRY_COLLECTION,
  GEOMETRY_NAMES,
  LINE_STRING,
  NULL_GEOMETRY,
  POINT,
  POLYGON,
  partTypeOf,
  type Geometries,
  type Member,
} from "./geometries.js";
import { GeometryBuilder } from "./geometry-builder.js";
import { fromPlainProperties, fromPlainValue, toPlainProperties, toPlainValue } from "./plain-values.js";
import { valueJson } from "./values.js";

export type PlainFeature = Feature<Geometry | null>;

/** A position is x, y, then Z, then M; beside an M, a missing Z is NaN. */
function positionOf({ xy, z, m }: Geometries, vertex: number): Position {
  const position = [xy[2 * vertex], xy[2 * vertex + 1]];
  const height = z ? z[vertex] : NaN;
  if (m && !Number.isNaN(m[vertex])) position.push(height, m[vertex]);
  else if (!Number.isNaN(height)) position.push(height);
  return position;
}

function partCoordinates(geometries: Geometries, part: number): Position | Position[] | Position[][] {
  const { partRings, ringVertices, partTypes } = geometries;
  const rings: Position[][] = [];
  for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
    const positions: Position[] = [];
    for (let v = ringVertices[ring]; v < ringVertices[ring + 1]; v++) positions.push(positionOf(geometries, v));
    rings.push(positions);
  }
  if (partTypes[part] === POLYGON) return rings;
  return (partTypes[part] === LINE_STRING ? rings[0] : rings[0]?.[0]) ?? [];
}

export function toGeometry(geometries: Geometries, feature: number): Geometry | null {
  if (geometries.types[feature] === NULL_GEOMETRY) return null;
  let next = geometries.featureParts[feature];
  const build = ({ type, parts, members }: Member): Geometry => {
    if (type === GEOMETRY_COLLECTION) return { type: "GeometryCollection", geometries: (members ?? []).map(build) };
    if (type >= CIRCULAR_STRING) throw new Error("A curve must be linearized before it becomes GeoJSON.");
    const all = Array.from({ length: parts }, () => partCoordinates(geometries, next++));
    return { type: GEOMETRY_NAMES[type], coordinates: type > POLYGON ? all : (all[0] ?? []) } as Geometry;
  };
  const parts = geometries.featureParts[feature + 1] - next;
  return build({ type: geometries.types[feature], parts, members: geometries.collections.get(feature) });
}

function badGeometry(reason: string): DatumflowError {
  return new DatumflowError({ code: "bad-geometry", reason, remedy: "Give a GeoJSON geometry, or null." });
}

function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw badGeometry("The coordinates are not nested as the geometry's type requires.");
  return value;
}

function addRing(builder: GeometryBuilder, positions: unknown): void {
  for (const position of listOf(positions)) {
    const [x, y, z, m] = listOf(position) as number[];
    if (!Number.isFinite(x) || !Number.isFinite(y)) throw badGeometry("A position does not start with two numbers.");
    builder.vertex(x, y);
    if (Number.isFinite(z)) builder.setZ(builder.vertexCount - 1, z);
    if (Number.isFinite(m)) builder.setM(builder.vertexCount - 1, m);
  }
  builder.endRing();
}

function addMember(builder: GeometryBuilder, geometry: Geometry): Member {
  const before = builder.partCount;
  if (geometry.type === "GeometryCollection") {
    const members = geometry.geometries.map((member) => addMember(builder, member));
    return { type: GEOMETRY_COLLECTION, parts: builder.partCount - before, members };
  }
  const type = GEOMETRY_NAMES.indexOf(geometry.type);
  if (type < POINT) throw badGeometry(`"${geometry.type}" is not a geometry type.`);
  const partType = partTypeOf(type);
  const coordinates = listOf(geometry.coordinates);
  for (const part of type > POLYGON ? coordinates : coordinates.length ? [coordinates] : []) {
    const rings = partType === POLYGON ? listOf(part) : partType === LINE_STRING ? [part] : [[part]];
    for (const ring of rings) addRing(builder, ring);
    builder.endPart(partType);
  }
  return { type, parts: builder.partCount - before };
}

/** Adds the geometry as one whole feature. */
export function addGeometry(builder: GeometryBuilder, geometry: Geometry | null | undefined): void {
  if (!geometry) return builder.endFeature(NULL_GEOMETRY);
  const { type, members } = addMember(builder, geometry);
  builder.endFeature(type, members);
}

/** A `bbox` or `crs` would go stale, and the writers make their own. */
const OWN_MEMBERS = new Set(["type", "id", "bbox", "crs", "properties", "geometry"]);

function foreignEntries(feature: object): [string, unknown][] {
  return Object.entries(feature).filter(([key, value]) => !OWN_MEMBERS.has(key) && value !== undefined);
}

function foreignMembersOf(records: Records, row: number): object | undefined {
  if (!records.hasForeignMembers?.(row)) return undefined;
  const feature = JSON.parse(
    records.text?.(row) ?? `{"type":"Feature"${records.foreignMembers?.(row) ?? ""}}`,
  ) as object;
  return "geometry" in feature || !records.text ? Object.fromEntries(foreignEntries(feature)) : undefined;
}

export function toFeature(batch: Batch, feature: number): PlainFeature {
  const id = batch.records.id?.(batch.rows[feature]);
  return {
    type: "Feature",
    ...(id !== undefined && id !== null && { id: toPlainValue(id) as string | number }),
    properties: toPlainProperties(propertiesOf(batch, feature)),
    geometry: toGeometry(batch.geometries, feature),
    ...foreignMembersOf(batch.records, batch.rows[feature]),
  };
}

export function toFeatures(batch: Batch): PlainFeature[] {
  return Array.from(batch.rows, (_row, feature) => toFeature(batch, feature));
}

export function fromFeatures(features: readonly PlainFeature[]): Batch {
  const builder = new GeometryBuilder();
  try {
    for (const { geometry } of features) addGeometry(builder, geometry);
  } catch (error) {
    throw placed(error, () => ({ feature: builder.featureCount + 1 }));
  }
  const properties = features.map((feature) => fromPlainProperties(feature.properties));
  const records: Records = {
    format: "plain",
    properties: (row) => new Map(properties[row]),
    value: (row, name) => properties[row].get(name),
    id: (row) => (features[row].id === undefined ? undefined : fromPlainValue(features[row].id)),
    hasForeignMembers: (row) => foreignEntries(features[row]).length > 0,
    foreignMembers: (row) =>
      foreignEntries(features[row])
        .map(([key, value]) => `,${JSON.stringify(key)}:${valueJson(fromPlainValue(value))}`)
        .join(""),
  };
  return createBatch(builder.finish(), records);
}
