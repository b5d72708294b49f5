// Where the data lies, as far as the choice of an operation is concerned.
import type { Problem } from "../../features/errors.js";
import { DEGREE, STRIDE } from "../../geodesy/operation.js";
import { toGeodeticByFormulae } from "../conversion.js";
import { crsLabel } from "../format.js";
import type { Area, Crs } from "../model.js";
import { geographicCrsOf } from "../registry/registry.js";
import {
  boxAround,
  countInside,
  degreesOutside,
  holds,
  isSameArea,
  latticeIn,
  overlapOf,
  positionText,
  WORLD,
  wrapLongitudeDegrees,
  type Position,
} from "../operations/areas.js";
import { conversionOf } from "../operations/conversions.js";
import { Diagnostician, FAR_DEGREES, IF_RIGHT, pointText } from "./diagnose.js";
import { suspicionMargin } from "./point-check.js";

export interface Footprint {
  /** The sampled vertices, without outliers; with no data, points spread over the area that the two systems share. */
  readonly positions: readonly Position[];
  positionsIn(area: Area | undefined): readonly Position[];
  /** The number of those, which costs less. */
  countIn(area: Area | undefined): number;
  readonly fromData: boolean;
  /** Whether longitudes and latitudes in their right order lie in many places far from the areas of use. */
  readonly isWidespread: boolean;
  /** The mistake that would explain the data, asked for when no operation covers it. */
  diagnose(): Problem | undefined;
  /** A mistake that would explain nearly all of the data, although it lies too near to be rejected. */
  readonly suspicion?: Problem;
}

/** An outlier lies more than this many degrees from the data's middle, and five times as far as nine vertices in ten. */
const OUTLIER_DEGREES = 2;

/** By Hoare's selection (Algorithm 65, CACM 4, 1961), which reorders `values` and takes a fraction of a sort's time. */
function quantile(values: Float64Array, share: number): number {
  const rank = Math.floor(share * (values.length - 1));
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[rank];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

function withoutOutliers(positions: readonly Position[]): readonly Position[] {
  const isNearFirst = (position: Position): boolean =>
    Math.max(Math.abs(position[0] - positions[0][0]), Math.abs(position[1] - positions[0][1])) <= OUTLIER_DEGREES / 2;
  if (positions.every(isNearFirst)) return positions;
  // With only two vertices, there is no telling which is the outlier.
  if (positions.length < 3) return positions;
  const values = new Float64Array(positions.length);
  for (let i = 0; i < values.length; i++) values[i] = wrapLongitudeDegrees(positions[i][0] - positions[0][0]);
  const east = positions[0][0] + quantile(values, 0.5);
  for (let i = 0; i < values.length; i++) values[i] = positions[i][1];
  const north = quantile(values, 0.5);
  const distance = (position: Position): number =>
    Math.max(Math.abs(wrapLongitudeDegrees(position[0] - east)), Math.abs(position[1] - north));
  let furthest = 0;
  for (let i = 0; i < values.length; i++) furthest = Math.max(furthest, (values[i] = distance(positions[i])));
  const limit = Math.max(OUTLIER_DEGREES, 5 * quantile(values, 0.9));
  if (furthest <= limit) return positions;
  return positions.filter((position) => distance(position) <= limit);
}

/** Data is widespread if this many far vertices, which no mistake explains, lie in this many cells FAR_DEGREES wide. */
const WIDESPREAD = { vertices: 8, cells: 3 };

function isWidespread(far: readonly Position[], inPlace: number, mistaken: number): boolean {
  const cells = new Set(far.map((position) => position.map((degrees) => Math.floor(degrees / FAR_DEGREES)).join()));
  // A continent with swapped axes also has far vertices, but few in place and no "longitude" beyond 90 degrees.
  const isInOrder = inPlace >= mistaken || far.some(([longitude]) => Math.abs(longitude) > 90);
  return far.length >= WIDESPREAD.vertices && cells.size >= WIDESPREAD.cells && isInOrder;
}

/** `places` are indexes into `vertices`. One in ten may disagree, such as the zeros of rows without a position. */
function suspicionOf(diagnostician: Diagnostician, vertices: Float64Array, places: readonly number[]) {
  let first: Problem | undefined;
  let against = 0;
  for (const i of places) {
    const problem = diagnostician.suspect(vertices[i], vertices[i + 1]);
    first ??= problem;
    if ((!problem || problem.code !== first?.code) && ++against > places.length / 10) return undefined;
  }
  return first;
}

/** Many routes share a few areas, and the data's box settles most of those without a look at each position. */
function finderAmong(positions: readonly Position[]): Pick<Footprint, "positionsIn" | "countIn"> {
  const box = boxAround(positions);
  const counts: (readonly [Area, number])[] = [];
  const found: (readonly [Area, readonly Position[]])[] = [];
  const lookUp = <T>(known: (readonly [Area, T])[], area: Area, make: () => T): T => {
    for (const entry of known) if (isSameArea(entry[0], area)) return entry[1];
    return known[known.push([area, make()]) - 1][1];
  };
  const count = (area: Area): number =>
    !overlapOf([area, box]) ? 0 : holds(area, box) ? positions.length : countInside(area, positions);
  const countIn = (area: Area | undefined): number => (area ? lookUp(counts, area, () => count(area)) : 0);
  const positionsIn = (area: Area | undefined): readonly Position[] => {
    if (countIn(area) === positions.length) return positions;
    if (!area || countIn(area) === 0) return [];
    return lookUp(found, area, () => {
      const inside: Position[] = [];
      countInside(area, positions, inside);
      return inside;
    });
  };
  return { positionsIn, countIn };
}

function sharedArea(source: Crs, target: Crs): Position[] {
  const areas = [source, target].map((crs) => crs.area ?? geographicCrsOf(crs).area ?? WORLD);
  return latticeIn(overlapOf(areas) ?? areas[0]);
}

/** `vertices` are x, y, z and t in the source system. If they are `sparse`, patches would cost more than they save. */
export async function footprintOf(
  source: Crs,
  target: Crs,
  vertices: Float64Array,
  areaCheck: boolean,
  sparse = false,
): Promise<Footprint> {
  const conversion = await (sparse ? toGeodeticByFormulae : conversionOf)(source);
  const diagnostician = new Diagnostician(source, target, conversion);
  const geodetic = vertices.slice();
  conversion.forward(geodetic);
  const margin = suspicionMargin(source);
  const [plausible, far]: Position[][] = [[], []];
  const places: number[] = [];
  let mistaken = 0;
  for (let i = 0; i < geodetic.length; i += STRIDE) {
    const position: Position = [geodetic[i] / DEGREE, geodetic[i + 1] / DEGREE];
    if (Number.isNaN(position[0] + position[1])) continue;
    const outside = degreesOutside(source.area, position[0], position[1]);
    const isSuspect =
      areaCheck && (outside > margin || degreesOutside(target.area, position[0], position[1]) > FAR_DEGREES);
    const isTooFar = outside > 2 * FAR_DEGREES && source.kind === "projected";
    if (isSuspect && (isTooFar || diagnostician.diagnose(vertices[i], vertices[i + 1]))) mistaken++;
    else {
      plausible.push(position);
      places.push(i);
      if (isSuspect) far.push(position);
    }
  }
  const fromData = plausible.length > 0;
  const positions = fromData ? withoutOutliers(plausible) : sharedArea(source, target);
  return {
    positions,
    ...finderAmong(positions),
    fromData,
    isWidespread: source.kind === "geographic" && isWidespread(far, plausible.length - far.length, mistaken),
    suspicion: areaCheck ? suspicionOf(diagnostician, vertices, places) : undefined,
    diagnose: () =>
      vertices.length > 0 && (!fromData || source.kind === "projected")
        ? diagnostician.diagnose(vertices[0], vertices[1])
        : undefined,
  };
}

export interface Misplacement extends Problem {
  /** Whether the numbers are no position at all in the system. */
  readonly isOutOfRange: boolean;
}

/** What is wrong with sampled vertices that are not transformed, checked against their own system alone. */
export async function misplacement(crs: Crs, vertices: Float64Array): Promise<Misplacement | undefined> {
  if (crs.kind === "geocentric") return undefined;
  const conversion = await conversionOf(crs);
  const footprint = await footprintOf(crs, crs, vertices, true);
  const diagnostician = new Diagnostician(crs, crs, conversion, footprint.isWidespread);
  const geodetic = vertices.slice();
  conversion.forward(geodetic);
  // The callers have no --no-area-check, so the remedy must not offer it.
  const found = (problem: Problem, isOutOfRange = false): Misplacement => ({
    ...problem,
    remedy: problem.remedy.replace(` ${IF_RIGHT}`, ""),
    isOutOfRange,
  });
  const margin = suspicionMargin(crs);
  let unexplained: Problem | undefined;
  for (let i = 0; i < geodetic.length; i += STRIDE) {
    const position: Position = [geodetic[i] / DEGREE, geodetic[i + 1] / DEGREE];
    const isOutOfRange = Number.isNaN(position[0] + position[1]);
    const outside = isOutOfRange ? Infinity : degreesOutside(crs.area, ...position);
    if (outside <= margin) continue;
    const mistake = diagnostician.diagnose(vertices[i], vertices[i + 1]);
    if (mistake) return found(mistake, isOutOfRange);
    if (crs.kind !== "projected" || outside <= FAR_DEGREES) continue;
    unexplained ??= {
      code: "outside-area",
      reason: `${pointText(vertices[i], vertices[i + 1])} lies ${isOutOfRange ? "" : `at ${positionText(...position)}, `}far outside the area of use of ${crsLabel(crs)}.`,
      remedy: "Check the source CRS (--from) and the order of the axes.",
    };
  }
  const problem = footprint.suspicion ?? unexplained;
  return problem && found(problem);
}
