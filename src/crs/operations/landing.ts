// Where a route takes a few of the data's positions, and how far apart two routes land.
import { DEGREE, STRIDE } from "../../geodesy/operation.js";
import { degreesOutside, type Position } from "./areas.js";
import { needsEpoch, stepsOf, type Leg } from "./model.js";
import { missingGrids, type Candidate, type RankContext } from "./rank.js";
import { startSteps } from "./steps.js";

/** Metres; a sphere is good to half a percent. */
const EARTH_RADIUS = 6_371_000;
const PROBES = 25;

/** Geodetic points with NaN for those that the route does not reach. */
export type Landing = Float64Array;

/** Spread evenly from west to east, so that the order of the features does not count. */
export function probesOf(positions: readonly Position[]): Position[] {
  const sorted = [...positions].sort((one, other) => one[0] - other[0] || one[1] - other[1]);
  const count = Math.min(PROBES, sorted.length);
  return Array.from({ length: count }, (_, i) => sorted[Math.floor(((i + 0.5) * sorted.length) / count)]);
}

function canRun(legs: readonly Leg[], epoch: RankContext["epoch"]): boolean {
  return missingGrids(legs).length === 0 && (typeof epoch === "number" || !needsEpoch(stepsOf(legs)));
}

/** Undefined if the route lacks a grid or an epoch. */
export async function landingOf(
  { legs, area }: Pick<Candidate, "legs" | "area">,
  probes: readonly Position[],
  epoch: RankContext["epoch"],
): Promise<Landing | undefined> {
  if (!canRun(legs, epoch)) return undefined;
  const points = new Float64Array(probes.length * STRIDE).fill(NaN);
  probes.forEach(([longitude, latitude], i) => {
    if (degreesOutside(area, longitude, latitude) > 0) return;
    points.set([longitude * DEGREE, latitude * DEGREE, 0, Number(epoch)], i * STRIDE);
  });
  (await startSteps(stepsOf(legs)))(points);
  return points;
}

/** The horizontal distance in metres between the nearby points at index `i`. */
export function metresBetween(one: Landing, other: Landing, i: number): number {
  const east = 2 * Math.sin((one[i] - other[i]) / 2) * Math.cos(one[i + 1]);
  return EARTH_RADIUS * Math.hypot(east, one[i + 1] - other[i + 1]);
}

/** The median distance over the points that both reach; undefined if there is none. */
export function separation(one: Landing, other: Landing): number | undefined {
  const distances = Float64Array.from({ length: one.length / STRIDE }, (_, i) => metresBetween(one, other, i * STRIDE));
  const known = distances.filter(Number.isFinite).sort();
  return known.at(Math.floor(known.length / 2));
}
