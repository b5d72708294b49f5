// Fennoscandia has risen by up to 1 cm a year since its countries fixed their ETRS89 in the 1990s.
import type { Footprint } from "../checks/footprint.js";
import type { Area } from "../model.js";
import { Recent } from "../recent.js";
import { datumOfId } from "../registry/datums.js";
import { needsEpoch, stepsOf, type CoordinateOperation, type Leg } from "./model.js";

/** Where NKG_RF17vel has more than about 2 mm a year. */
const RISING: Area = [5, 56.5, 33, 71.5];
/** In metres a year, near Umeå. */
const FASTEST = 0.0105;
/** Of the oldest national frame, Norway's. */
const FIXED_IN = 1995;
/** Stands for an epoch that is not known when the route is chosen. */
const LATE_EPOCH = 2030;
/** In metres. Each country fixed another epoch, and its box overlaps its neighbours'. */
const BETWEEN_COUNTRIES = 0.05;
const ETRS89 = "EPSG:6258";
const WITHOUT_UPLIFT = ", without the Nordic land uplift";

function isEtrf(datum: string): boolean {
  return datum.includes(":") && datumOfId(datum).name.startsWith("European Terrestrial Reference Frame");
}

export function usesVelocities(legs: readonly Leg[]): boolean {
  return stepsOf(legs).some(({ kind }) => kind === "velocity-grid");
}

export function missesUplift(legs: readonly Leg[]): boolean {
  return legs.some(({ operation }) => operation.name.endsWith(WITHOUT_UPLIFT));
}

/** One country's ETRS89 is another's, and ETRS89 as a whole, only to centimetres. */
function asAnyCountry(leg: Leg): Leg {
  const { operation } = leg;
  if (operation.steps.length > 0 || operation.target !== ETRS89 || operation.accuracy === null) return leg;
  return { ...leg, operation: { ...operation, accuracy: Math.max(operation.accuracy, BETWEEN_COUNTRIES) } };
}

function withoutUplift(operation: CoordinateOperation, epoch: number): CoordinateOperation {
  const error = (operation.accuracy ?? 0) + FASTEST * Math.abs(epoch - FIXED_IN);
  return { ...operation, name: operation.name + WITHOUT_UPLIFT, accuracy: Math.ceil(100 * error - 1e-9) / 100 };
}

/**
 * An ETRF takes out the plate's motion but not the uplift. A route that goes on from there to ETRS89 without a velocity
 * grid is stated to be worse by the most that the land can have risen.
 */
export function withUpliftError(
  paths: readonly Leg[][],
  footprint: Footprint,
  epoch: number | "varies" | undefined,
): readonly Leg[][] {
  const rises = footprint.countIn(RISING) > (footprint.fromData ? 0 : footprint.positions.length / 2);
  const year = rises ? (typeof epoch === "number" ? epoch : LATE_EPOCH) : undefined;
  const recent = adjusted.get(paths) ?? new Recent<Leg[][]>();
  adjusted.set(paths, recent);
  return recent.get(String(year), () => adjustedFor(paths, year));
}

/** Equal paths stay one object, by which their ranking is remembered. */
const adjusted = new WeakMap<readonly Leg[][], Recent<Leg[][]>>();

/** `year` is absent where the land does not rise. */
function adjustedFor(paths: readonly Leg[][], year: number | undefined): Leg[][] {
  return paths.map((legs) => {
    if (usesVelocities(legs)) return legs.map(asAnyCountry);
    if (year === undefined || !needsEpoch(stepsOf(legs))) return legs;
    const taken = legs.filter(
      ({ operation: { code, steps, source } }) => code === null && steps.length === 0 && isEtrf(source),
    );
    // Into the ensemble and out of it again, the route ends in an ETRF.
    if (taken.length !== 1) return legs;
    const operation = withoutUplift(taken[0].operation, year);
    return legs.map((leg) => (leg === taken[0] ? { ...leg, operation } : leg));
  });
}
