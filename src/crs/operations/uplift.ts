// Fennoscandia has risen by up to 1 cm a year since its countries fixed their ETRS89 in the 1990s.
import type { Footprint } from "../checks/footprint.js";
import type { Area } from "../model.js";
import { datumOfId } from "../registry/datums.js";
import { needsEpoch, stepsOf, type Leg } from "./model.js";

/** Where NKG_RF17vel has more than about 2 mm a year. */
const RISING: Area = [5, 56.5, 33, 71.5];
/** In metres a year, near Umeå. */
const FASTEST = 0.0105;
/** Of the oldest national frame, Norway's. */
const FIXED_IN = 1995;
/** Stands for an epoch that is not known when the route is chosen. */
const LATE_EPOCH = 2030;

function isEtrf(datum: string): boolean {
  return datum.includes(":") && datumOfId(datum).name.startsWith("European Terrestrial Reference Frame");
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
  if (footprint.positionsIn(RISING).length <= (footprint.fromData ? 0 : footprint.positions.length / 2)) return paths;
  const risen = FASTEST * Math.abs((typeof epoch === "number" ? epoch : LATE_EPOCH) - FIXED_IN);
  return paths.map((legs) => {
    const steps = stepsOf(legs);
    if (!needsEpoch(steps) || steps.some(({ kind }) => kind === "velocity-grid")) return legs;
    const taken = legs.filter(
      ({ operation }) => operation.code === null && operation.steps.length === 0 && isEtrf(operation.source),
    );
    // Into the ensemble and out of it again, the route ends in an ETRF.
    if (taken.length !== 1) return legs;
    const { operation, inverse } = taken[0];
    const accuracy = operation.accuracy === null ? null : Math.ceil(100 * (operation.accuracy + risen) - 1e-9) / 100;
    const worse = {
      operation: { ...operation, name: `${operation.name}, without the Nordic land uplift`, accuracy },
      inverse,
    };
    return legs.map((leg) => (leg === taken[0] ? worse : leg));
  });
}
