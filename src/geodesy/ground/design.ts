// The design of a low-distortion projection: steps 2 to 5 of Dennis 2016, as a search for the least worst distortion.
import type { Ellipsoid } from "../ellipsoid.js";
import { DEGREE } from "../operation.js";
import type { ProjectionDefinition } from "../projections/definition.js";
import { createProjection } from "../projections/index.js";
import { AXIS_SEARCHES, type Region } from "./axes.js";
import { PPM, combinedFactor, nearest, type GroundPoint } from "./factors.js";
import { bestScale, cheapest, worstDistortion } from "./minimax.js";

export type LdpMethod = keyof typeof AXIS_SEARCHES;
export const LDP_METHODS = Object.keys(AXIS_SEARCHES) as LdpMethod[];

/** Longitude and latitude in radians, ellipsoidal height in metres. */
export interface LdpPoint extends GroundPoint {
  /** Multiplies the point's distortion; 1 when absent, and 0 leaves the point out. */
  readonly weight?: number;
}

export interface LdpDesign {
  readonly method: LdpMethod;
  /** With round parameters, and no false origin. */
  readonly definition: ProjectionDefinition;
  /** The worst of distortion times weight, the greatest weight counted as 1. */
  readonly weightedWorstPpm: number;
}

interface Site {
  readonly ellipsoid: Ellipsoid;
  readonly points: readonly LdpPoint[];
  readonly weights: Float64Array;
}

const FIRST_POINTS = 16;
const MOST_ROUNDS = 40;
const CLOSE_ENOUGH_PPM = 0.02;
const SIXTH_DECIMAL_PENALTY = 0.05;

/** The best projection of each method, in the order given. At least one point must have a positive weight. */
export function designLdp(
  points: readonly LdpPoint[],
  ellipsoid: Ellipsoid,
  methods: readonly LdpMethod[] = LDP_METHODS,
): LdpDesign[] {
  const counted = points.filter(({ weight = 1 }) => weight > 0);
  if (counted.length === 0) throw new RangeError("A design needs at least one point with a positive weight.");
  const heaviest = counted.reduce((greatest, { weight = 1 }) => Math.max(greatest, weight), 0);
  const site = {
    ellipsoid,
    points: counted,
    weights: Float64Array.from(counted, ({ weight = 1 }) => weight / heaviest),
  };
  const region = regionOf(counted);
  const stride = Math.ceil(counted.length / FIRST_POINTS);
  const deciding = new Set(Array.from({ length: Math.ceil(counted.length / stride) }, (_, i) => i * stride));
  return methods.map((method) => design(method, site, region, deciding));
}

/** The middle of the points' box, also across the antimeridian. */
export function regionOf(points: readonly GroundPoint[]): Region {
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) {
    const longitude = nearest(point.longitude, points[0].longitude, 2 * Math.PI);
    west = Math.min(west, longitude);
    east = Math.max(east, longitude);
    south = Math.min(south, point.latitude);
    north = Math.max(north, point.latitude);
  }
  const latitude = (south + north) / 2;
  return {
    longitude: nearest((west + east) / 2 / DEGREE, 0, 360),
    latitude: latitude / DEGREE,
    south: south / DEGREE,
    radius: Math.hypot((east - west) * Math.cos(latitude), north - south) / 2 / DEGREE,
  };
}

/**
 * A few points decide a minimax fit. So the search runs on those found so far, and the points that its result serves
 * worst join them, until that result is as good on all the points (the exchange method).
 */
function design(method: LdpMethod, site: Site, region: Region, deciding: Set<number>): LdpDesign {
  const tried: LdpDesign[] = [];
  while (tried.length < MOST_ROUNDS) {
    const points = Array.from(deciding, (i) => site.points[i]);
    const weights = Float64Array.from(deciding, (i) => site.weights[i]);
    const { definition, scale, worstPpm } = cleanDesign(method, { ...site, points, weights }, region);
    const factors = factorsOf(definition, site);
    const weightedWorstPpm = worstDistortion(factors, site.weights, scale) / PPM;
    tried.push({ method, definition: { ...definition, scale }, weightedWorstPpm });
    if (weightedWorstPpm <= worstPpm + CLOSE_ENOUGH_PPM || weightedWorstPpm === Infinity) break;
    const distortions = factors.map((factor, i) => site.weights[i] * (scale * factor - 1));
    deciding.add(distortions.indexOf(distortions.reduce((a, b) => Math.min(a, b))));
    deciding.add(distortions.indexOf(distortions.reduce((a, b) => Math.max(a, b))));
  }
  return cheapest(tried, ({ weightedWorstPpm }) => weightedWorstPpm);
}

function cleanDesign(method: LdpMethod, site: Site, region: Region) {
  const axes = AXIS_SEARCHES[method](region, (definition) => {
    const factors = factorsOf(definition, site);
    return worstDistortion(factors, site.weights, bestScale(factors, site.weights)) / PPM;
  });
  const designs = axes.flatMap(({ definition, penalty }) => {
    const factors = factorsOf(definition, site);
    const below = Math.floor(1e6 * bestScale(factors, site.weights));
    return [below, below + 1].map((millionths) => ({
      definition,
      scale: millionths / 1e6,
      worstPpm: worstDistortion(factors, site.weights, millionths / 1e6) / PPM,
      penalty: penalty + (millionths % 10 === 0 ? 0 : SIXTH_DECIMAL_PENALTY),
    }));
  });
  return cheapest(designs, ({ worstPpm, penalty }) => worstPpm + penalty);
}

function factorsOf(definition: ProjectionDefinition, { ellipsoid, points }: Site): Float64Array {
  const projection = createProjection(definition, ellipsoid);
  const factors = new Float64Array(points.length);
  for (let i = 0; i < factors.length; i++) factors[i] = combinedFactor(projection, ellipsoid, points[i]);
  return factors;
}
