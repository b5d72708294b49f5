// A velocity grid holds velocities in one frame. Seen from another, they differ by the rate at which the frames part.
import { basename } from "node:path";
import { UsageError } from "../../features/errors.js";
import type { Warn } from "../../features/ledger.js";
import { termsInSi } from "../../geodesy/datums/helmert.js";
import type { VelocityGrid } from "../../grids/grid.js";
import type { GeodeticDatum } from "../model.js";
import { WGS84_DATUM } from "../registry/datums.js";
import { crsByCode } from "../registry/registry.js";
import { isGlobalFrame } from "./catalogue.js";
import { datumLabel } from "./describe.js";
import { hubsOf, needsEpoch, routeAccuracy, stepsOf, type Leg } from "./model.js";
import { findPaths } from "./paths.js";

function isGlobal({ id }: GeodeticDatum): boolean {
  return id !== undefined && (id === WGS84_DATUM || isGlobalFrame(id));
}

function ratesOf(legs: readonly Leg[]): number[] {
  const sum = new Array<number>(7).fill(0);
  for (const step of stepsOf(legs)) {
    if (step.kind !== "helmert") continue;
    const { rates = {}, convention } = step.parameters;
    termsInSi(rates, convention).forEach((rate, k) => (sum[k] += step.inverse ? -rate : rate));
  }
  return sum;
}

/**
 * The yearly change of the Helmert from `source` to the grid's frame, as `termsInSi` gives it (Soler & Marshall 2002).
 * Undefined where the velocities hold in `source` as they are.
 */
export function driftOfFrame(grid: VelocityGrid, source: GeodeticDatum, warn: Warn): number[] | undefined {
  const file = basename(grid.path);
  const frame = grid.source === undefined ? undefined : crsByCode(grid.source)?.datum;
  if (frame?.id === undefined || source.id === undefined) {
    if (frame !== undefined || isGlobal(source)) {
      const own = frame ? `holds velocities in ${datumLabel(frame)}` : "does not name the frame of its velocities";
      warn(
        "velocity-grid-frame",
        `${file} ${own}, and they are taken to hold in ${datumLabel(source)}. If they do not, the result is wrong by the plate's motion.`,
      );
    }
    return undefined;
  }
  if (frame.id === source.id) return undefined;
  const mustDrift = isGlobal(source) !== isGlobal(frame);
  const route = findPaths({ source: source.id, target: frame.id, extra: [] })
    .filter((legs) => !hubsOf(legs).includes(WGS84_DATUM) && stepsOf(legs).every(({ kind }) => kind === "helmert"))
    .filter((legs) => !mustDrift || (needsEpoch(stepsOf(legs)) && ![source.id, frame.id].includes(WGS84_DATUM)))
    .map((legs) => ({ legs, accuracy: routeAccuracy(legs) ?? Number.MAX_VALUE }))
    .sort((one, other) => one.accuracy - other.accuracy || one.legs.length - other.legs.length)
    .at(0);
  if (route) return needsEpoch(stepsOf(route.legs)) ? ratesOf(route.legs) : undefined;
  if (!mustDrift) return undefined;
  throw new UsageError({
    code: "velocity-grid-frame",
    reason: `${file} holds velocities in ${datumLabel(frame)}, and how that moves against ${datumLabel(source)} is not known.`,
    remedy:
      "Name the source's frame, such as ITRF2014 (EPSG:7912) in place of WGS 84, or give velocities in that frame.",
  });
}
