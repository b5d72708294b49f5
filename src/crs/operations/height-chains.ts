// The registry's ways between vertical datums, and from an ellipsoid to one: one operation, or several through hubs.
import { DATUMS } from "../registry/tables.js";
import { overlapOf, sizeOf } from "./areas.js";
import { edgesAt } from "./catalogue.js";
import type { CoordinateOperation, Leg } from "./model.js";

/** SNN76 reaches DHHN2016 only by EVRF2000, DHHN92 and EVRF2007. */
const MAX_OFFSETS = 4;
const MAX_OFFSETS_AFTER_GEOID = 2;

/** Whether it starts from ellipsoidal heights. */
export function isGeoid({ source }: CoordinateOperation): boolean {
  return source === "" || Boolean(DATUMS.get(source)?.ellipsoid);
}

export function geoidsOf(datum: string): CoordinateOperation[] {
  return operationsAt(datum).filter(isGeoid);
}

function operationsAt(datum: string): CoordinateOperation[] {
  return datum === "" ? [] : edgesAt(datum).map((edge) => edge.resolve());
}

function startOf({ operation, inverse }: Leg): string {
  return inverse ? operation.target : operation.source;
}

/** Every chain of at most `limit` offsets that ends in `datum` and visits no datum twice. */
function chainsInto(datum: string, limit: number, own?: CoordinateOperation, later: readonly string[] = []): Leg[][] {
  if (limit === 0) return [];
  const listed = operationsAt(datum).filter((operation) => !isGeoid(operation));
  return [...listed, ...(own && [own.source, own.target].includes(datum) ? [own] : [])]
    .map((operation) => ({ operation, inverse: operation.source === datum }))
    .filter((leg) => !later.includes(startOf(leg)))
    .flatMap((leg) =>
      [[], ...chainsInto(startOf(leg), limit - 1, own, [...later, datum])].map((legs) => [...legs, leg]),
    );
}

/** Boxes overlap the neighbours, so a country's way must not lead through another's heights, which hold in part of it. */
function holdWhere(legs: readonly Leg[], ends: readonly Leg[]): boolean {
  const [area] = ends.map(({ operation }) => operation.area).sort((one, other) => sizeOf(one) - sizeOf(other));
  return legs.every(({ operation }) => sizeOf(overlapOf([operation.area, area])) >= 0.9 * sizeOf(area));
}

function uses(legs: readonly Leg[], own: CoordinateOperation): boolean {
  return legs.some(({ operation }) => operation === own);
}

/** With `own`, the user's offsets, only the chains that use them. */
export function offsetChains(from: string, to: string, own?: CoordinateOperation): Leg[][] {
  return chainsInto(to, MAX_OFFSETS, own)
    .filter((legs) => startOf(legs[0]) === from)
    .filter((legs) => (own ? uses(legs, own) : legs.length <= 2 || holdWhere(legs, [legs[0], legs[legs.length - 1]])));
}

/** The geoid of other heights, and offsets from those to `datum`. */
export function geoidChains(datum: string, own?: CoordinateOperation): Leg[][] {
  return chainsInto(datum, MAX_OFFSETS_AFTER_GEOID, own)
    .flatMap((legs) => geoidsOf(startOf(legs[0])).map((operation) => [{ operation, inverse: false }, ...legs]))
    .filter((legs) => (own ? uses(legs, own) : holdWhere(legs, legs.slice(-1))));
}

export function reversedLegs(legs: readonly Leg[]): Leg[] {
  return legs.map(({ operation, inverse }) => ({ operation, inverse: !inverse })).reverse();
}
