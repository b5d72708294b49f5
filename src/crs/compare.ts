// Decides whether two descriptions are the same system. Names, codes, areas and epochs do not count.
import type { Ellipsoid } from "../geodesy/ellipsoid.js";
import type { ProjectionDefinition } from "../geodesy/projections/definition.js";
import { ellipsoidGap, ETRS89_DATUM, FORMERLY_ETRS89, WGS84_DATUM } from "./registry/datums.js";
import { canonicalProjection } from "./equivalence.js";
import { quantityOf, parameterValue } from "./methods.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, type VerticalCrs } from "./model.js";
import { datumKey, nameKey } from "./names.js";
import { PARAMETER_ORDER } from "./registry/tables.js";
import { sameUnit } from "./units.js";

// Each is about a millimetre on the ground, which is how far real texts are rounded.
export const ANGLE_TOLERANCE = 1e-8;
const LENGTH_TOLERANCE = 1e-3;
const SCALE_TOLERANCE = 1e-10;

export function sameAngle(one: number, other: number): boolean {
  const gap = Math.abs(one - other) % 360;
  return Math.min(gap, 360 - gap) < ANGLE_TOLERANCE;
}

function sameProjection(one: ProjectionDefinition, other: ProjectionDefinition, ellipsoid: Ellipsoid): boolean {
  const [a, b] = [canonicalProjection(one, ellipsoid), canonicalProjection(other, ellipsoid)];
  return (
    a.method === b.method &&
    PARAMETER_ORDER.every((key) => {
      const [x, y, quantity] = [parameterValue(a, key), parameterValue(b, key), quantityOf(key)];
      if (quantity === "angle") return sameAngle(x, y);
      return Math.abs(x - y) < (quantity === "length" ? LENGTH_TOLERANCE : SCALE_TOLERANCE);
    })
  );
}

function sameUnsupportedMethod(one: Crs, other: Crs): boolean {
  const spelling = ({ unsupportedMethod = "", unsupportedParameters = [] }: Crs): string => {
    const values = unsupportedParameters.map(([name, value]) => `${nameKey(name)}=${value.toPrecision(12)}`);
    return [nameKey(unsupportedMethod), ...values.sort()].join();
  };
  return spelling(one) === spelling(other);
}

function familyOf(id: string | undefined): string | undefined {
  return id !== undefined && id in FORMERLY_ETRS89 ? ETRS89_DATUM : id;
}

function sameGeodeticDatum(one: GeodeticDatum, other: GeodeticDatum): boolean {
  if (one.id !== undefined || other.id !== undefined) return familyOf(one.id) === familyOf(other.id);
  const shift = ({ toWgs84 }: GeodeticDatum): string => (toWgs84 ? [...toWgs84, 0, 0, 0, 0].slice(0, 7).join() : "");
  return (
    datumKey(one.name) === datumKey(other.name) &&
    ellipsoidGap(one.ellipsoid, other.ellipsoid) < LENGTH_TOLERANCE &&
    shift(one) === shift(other) &&
    one.gridToWgs84 === other.gridToWgs84
  );
}

/** Whether no datum shift lies between two systems. An engineering system matches only another one. */
export function sameDatum(one: Crs, other: Crs): boolean {
  if (one.kind === "engineering" || other.kind === "engineering") return one.kind === other.kind;
  return sameGeodeticDatum(one.datum, other.datum);
}

export function sameVertical(one: VerticalCrs | undefined, other: VerticalCrs | undefined): boolean {
  if (!one || !other) return one === other;
  const [a, b] = [one, other].map(({ datum }) => datum.id ?? datumKey(datum.name));
  return a === b && one.direction === other.direction && sameUnit(one.unit, other.unit);
}

/** Whether the same numbers mean the same place in both. */
export function sameCrs(one: Crs, other: Crs): boolean {
  return (
    one.kind === other.kind &&
    one.axes === other.axes &&
    sameUnit(one.unit, other.unit) &&
    sameUnit(one.ellipsoidalHeight, other.ellipsoidalHeight) &&
    sameDatum(one, other) &&
    sameAngle(one.datum.primeMeridian.longitude, other.datum.primeMeridian.longitude) &&
    sameVertical(one.vertical, other.vertical) &&
    (one.projection && other.projection
      ? sameProjection(one.projection, other.projection, one.datum.ellipsoid)
      : one.projection === other.projection && sameUnsupportedMethod(one, other))
  );
}

/** Whether it is what RFC 7946 prescribes: degrees on WGS 84, with no heights or ellipsoidal ones. */
export function isWgs84Geographic({ kind, datum, unit, vertical }: Crs): boolean {
  return (
    kind === "geographic" &&
    datum.id === WGS84_DATUM &&
    datum.primeMeridian.longitude === 0 &&
    sameUnit(unit, DEGREE_UNIT) &&
    vertical === undefined
  );
}
