// What decoding well-known binary and FlatGeobuf's geometries have in common.
import { DatumflowError } from "../../features/errors.js";
import { HAS_M, HAS_Z, MULTI_SURFACE, type Member } from "../../features/geometries.js";
import type { GeometryBuilder } from "../../features/geometry-builder.js";
import { MAX_NESTING } from "../limits.js";

/** Types 13 to 17, which both formats number as well-known binary does. */
const OTHER_TYPES = "Curve Surface PolyhedralSurface TIN Triangle";

/** A fault of one record, which the reader turns into a rejection. */
export function badRecord(reason: string, code = "bad-geometry"): DatumflowError {
  const remedy = "Mend the feature in its source, or leave it out with --on-error skip (config: onError).";
  return new DatumflowError({ code, reason, remedy });
}

export function checkType(type: number, depth: number): void {
  if (depth > MAX_NESTING) throw badRecord(`Collections are nested more than ${MAX_NESTING} deep.`);
  if (type >= 1 && type <= MULTI_SURFACE) return;
  const name = OTHER_TYPES.split(" ")[type - MULTI_SURFACE - 1] as string | undefined;
  if (!name) throw badRecord(`The geometry has the unknown type ${type}.`);
  throw new DatumflowError({
    code: "unsupported-geometry",
    reason: `The geometry is a ${name}, and only points, lines, arcs and polygons are read.`,
    remedy: "Convert it first, for instance with ogr2ogr -nlt MULTIPOLYGON.",
  });
}

/** Adds `count` vertices whose x and y lie `stride` bytes apart. */
export function addVertices(
  builder: GeometryBuilder,
  view: DataView,
  start: number,
  count: number,
  stride: number,
  littleEndian: boolean,
): void {
  builder.reserve(count);
  const { xy } = builder;
  let check = 0;
  for (let at = start, to = 2 * builder.vertexCount, end = to + 2 * count; to < end; at += stride, to += 2) {
    const x = (xy[to] = view.getFloat64(at, littleEndian));
    const y = (xy[to + 1] = view.getFloat64(at + 8, littleEndian));
    check += x - x + (y - y);
  }
  if (check !== 0) throw badRecord("A coordinate is not a finite number.");
  builder.vertexCount += count;
}

/** Gives a vertex its Z or M, by `dimension`; NaN stands for none. */
export function setOrdinate(builder: GeometryBuilder, dimension: number, vertex: number, value: number): void {
  if (Math.abs(value) === Infinity) throw badRecord("A height or measure is infinite.");
  if (dimension === HAS_Z && !Number.isNaN(value)) builder.setZ(vertex, value);
  if (dimension === HAS_M) builder.setM(vertex, value);
}

/** Whether the last `count` vertices end where they began. */
export function isClosed({ xy, vertexCount }: GeometryBuilder, count: number): boolean {
  const first = 2 * (vertexCount - count);
  return xy[first] === xy[2 * vertexCount - 2] && xy[first + 1] === xy[2 * vertexCount - 1];
}

export const RING_CLOSED = ["ring-closed", "Rings that did not end where they began were closed."] as const;

/** How many parts a member of a collection takes, with all inside it. */
export function partsOf({ parts, members }: Member): number {
  return members ? members.reduce((sum, member) => sum + partsOf(member), 0) : parts;
}
