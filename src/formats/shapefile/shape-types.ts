// The layout of .shp and .shx files: ESRI Shapefile Technical Description, July 1998. Lengths and offsets in headers
// are big-endian counts of 16-bit words; all else is little-endian.

export const FILE_CODE = 9994;
export const FILE_HEADER_BYTES = 100;
/** A record's number and length in the .shp; its offset and length in the .shx. */
export const RECORD_HEADER_BYTES = 8;

export const NULL_SHAPE = 0;
export const POINT_SHAPE = 1;
export const LINE_SHAPE = 3;
export const POLYGON_SHAPE = 5;
export const MULTI_POINT_SHAPE = 8;
export const MULTI_PATCH = 31;
/** Added to the four plain types. A type with Z may have M too. */
export const WITH_Z = 10;
export const WITH_M = 20;

/** The kinds of part in a MultiPatch. */
export const PATCH = { strip: 0, fan: 1, outerRing: 2, innerRing: 3, firstRing: 4, ring: 5 } as const;

/** A measure below the limit means "no data". */
export const NO_MEASURE_LIMIT = -1e38;
export const NO_MEASURE = -Number.MAX_VALUE;

const NAMES: Readonly<Record<number, string | undefined>> = {
  1: "Point",
  3: "PolyLine",
  5: "Polygon",
  8: "MultiPoint",
};

/** The type without Z or M; for a MultiPatch, a polygon. */
export function plainShapeType(type: number): number {
  return type === MULTI_PATCH ? POLYGON_SHAPE : type % 10;
}

export function shapeHasZ(type: number): boolean {
  return type === MULTI_PATCH || (type > WITH_Z && type < WITH_M);
}

/** Whether the type is one of PointM, PolyLineM, PolygonM and MultiPointM. */
export function shapeHasOnlyM(type: number): boolean {
  return type > WITH_M && type < MULTI_PATCH;
}

export function isShapeType(type: number): boolean {
  return type === NULL_SHAPE || type === MULTI_PATCH || (type < 30 && NAMES[type % 10] !== undefined);
}

export function shapeTypeName(type: number): string {
  if (!isShapeType(type)) return `unknown (${type})`;
  if (type === NULL_SHAPE || type === MULTI_PATCH) return type ? "MultiPatch" : "Null";
  return `${NAMES[type % 10]}${shapeHasZ(type) ? "Z" : shapeHasOnlyM(type) ? "M" : ""}`;
}
