// What an element is, told by its local name alone: no schema is read.

export const OTHER = 0;
/** Roles from here up to BOUNDED_BY hold only in GML's namespace. */
export const GEOMETRY = 1;
/** A geometry or segment that is defined by lengths, angles or vectors. */
export const SHAPED = 2;
export const ENVELOPE = 3;
export const POSITIONS = 4;
/** GML 2's <coord>, which has its numbers in elements. */
export const COORD = 5;
export const BOUNDED_BY = 6;
/** Its children are features. */
export const MEMBER = 7;
/** No feature, though it may stand where one does. */
export const CONTAINER = 8;
/** CityGML's prototypes, whose coordinates are relative to a reference point. */
export const RELATIVE = 9;
export const NAS_SYSTEM = 10;
export const DIRECTION = 11;
export const FEATURE = 12;
export const EXCEPTION = 13;

const GEOMETRIES = `Point LineString LinearRing Ring Polygon Curve OrientableCurve CompositeCurve Surface OrientableSurface
  CompositeSurface PolyhedralSurface TriangulatedSurface Tin Shell Solid CompositeSolid MultiPoint MultiLineString
  MultiCurve MultiPolygon MultiSurface MultiSolid MultiGeometry GeometryCollection GeometricComplex SimplePolygon
  SimpleRectangle SimpleTriangle SimpleMultiPoint SimpleArc SimpleArcString SimpleCircle`;
const SHAPES = `ArcByCenterPoint CircleByCenterPoint ArcByBulge ArcStringByBulge CubicSpline Clothoid OffsetCurve
  RectifiedGrid AffinePlacement SimpleArcByCenterPoint SimpleArcByBulge SimpleArcStringByBulge`;

const ROLES = new Map(
  (
    [
      [GEOMETRY, GEOMETRIES],
      [SHAPED, SHAPES],
      [ENVELOPE, "Envelope Box EnvelopeWithTimePeriod"],
      [POSITIONS, "pos posList coordinates lowerCorner upperCorner"],
      [COORD, "coord"],
      [BOUNDED_BY, "boundedBy"],
      [MEMBER, "member members Insert Replace"],
      [
        CONTAINER,
        "Tuple Filter SpatialDataSet CityModel XPlanAuszug Transaction ExceptionReport ServiceExceptionReport",
      ],
      [EXCEPTION, "ExceptionText ServiceException"],
      [RELATIVE, "relativeGMLGeometry relativeGeometry"],
      [NAS_SYSTEM, "AA_Koordinatenreferenzsystemangaben"],
    ] as const
  ).flatMap(([role, names]) => names.split(/\s+/).map((name) => [name, role] as const)),
);

const DIRECTIONS =
  /drehwinkel|^richtung|^winkel|rotation|^orientation$|^angle$|azimut|^transformationMatrix$|^worldToTexture$/i;

export function roleOf(local: string): number {
  const role = ROLES.get(local);
  if (role !== undefined) return role;
  // MapServer's GetFeatureInfo has its features in NAME_layer.
  if (/Members?$|_layer$/.test(local)) return MEMBER;
  if (/(Feature|Value)Collection$/.test(local)) return CONTAINER;
  return DIRECTIONS.test(local) ? DIRECTION : OTHER;
}

export function isGmlNamespace(uri: string): boolean {
  return /^https?:\/\/www\.opengis\.net\/gml(\/|$)/.test(uri);
}
