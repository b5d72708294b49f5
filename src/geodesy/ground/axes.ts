// Where the axis of each kind of projection may lie. Angles are in degrees and offsets in degrees of arc.
import { DEGREE } from "../operation.js";
import type { ProjectionDefinition } from "../projections/definition.js";
import { nearest } from "./factors.js";
import { argMin, cheapest } from "./minimax.js";

export interface Region {
  readonly longitude: number;
  readonly latitude: number;
  readonly south: number;
  /** From the centre to the farthest point. */
  readonly radius: number;
}

/** A projection at scale 1, and a penalty for an off-centre axis or unround parameters, in ppm of distortion. */
export interface Axis {
  readonly definition: ProjectionDefinition;
  readonly penalty: number;
}

/** The least worst distortion, in ppm, that any scale gives the projection. */
type Cost = (definition: ProjectionDefinition) => number;

/** Finds the best axis, and gives those near it that have round parameters. */
type AxisSearch = (region: Region, cost: Cost) => Axis[];

/** An axis offset by R times the slope cancels a regional slope; this allows for 3 %, about 200 km. */
const GREATEST_OFFSET = 1.8;
/** Keeps the axis near the centre where moving it gains next to nothing: 0.1 ppm per degree. */
const OFFSET_PENALTY = 0.1;
const MINUTE = 1 / 60;
const AZIMUTH_STEP = 6;

/** Dennis 2016, design step 5: whole minutes, better five, and best with terminating decimals as well. */
function untidiness(minutes: number): number {
  if (minutes % 15 === 0) return 0;
  return minutes % 5 === 0 || minutes % 3 === 0 ? 0.05 : 0.15;
}

function minutesAround(degrees: number, reach: number): number[] {
  return Array.from({ length: 2 * reach + 1 }, (_, step) => Math.round(degrees * 60) - reach + step);
}

const longitudeOf = (minutes: number) => nearest(minutes, 0, 360 * 60) / 60;
const clampedLatitude = (degrees: number) => Math.max(-89.5, Math.min(89.5, degrees));
const degreesEast = (region: Region, offset: number) => offset / Math.max(0.1, Math.cos(region.latitude * DEGREE));

/** To second order the distortion is linear in offset and scale, so that the worst of it has a single minimum. */
function bestOffset(region: Region, costAt: (offset: number) => number, tolerance = MINUTE / 4): number {
  const reach = Math.max(GREATEST_OFFSET, region.radius);
  return argMin((offset) => costAt(offset) + OFFSET_PENALTY * Math.abs(offset), -reach, reach, tolerance);
}

const transverseMercator: AxisSearch = (region, cost) => {
  const at = (minutes: number): ProjectionDefinition => ({
    method: "transverse-mercator",
    latitudeOfOrigin: Math.floor(region.south * 4) / 4,
    longitudeOfOrigin: longitudeOf(minutes),
  });
  const meridian = (offset: number) => region.longitude + degreesEast(region, offset);
  const best = meridian(bestOffset(region, (offset) => cost(at(60 * meridian(offset)))));
  return minutesAround(best, 8).map((minutes) => ({ definition: at(minutes), penalty: untidiness(minutes) }));
};

const lambert: AxisSearch = (region, cost) => {
  const at = (minutes: number): ProjectionDefinition => ({
    method: "lambert-conic-1sp",
    // A cone that touches the equator is a cylinder.
    latitudeOfOrigin: clampedLatitude((Math.abs(minutes) < 1 ? 1 : minutes) / 60),
    longitudeOfOrigin: longitudeOf(15 * Math.round(region.longitude * 4)),
  });
  const best = region.latitude + bestOffset(region, (offset) => cost(at(60 * (region.latitude + offset))));
  return minutesAround(best, 8).map((minutes) => ({ definition: at(minutes), penalty: untidiness(minutes) }));
};

const obliqueMercator: AxisSearch = (region, cost) => {
  const at = (longitude: number, latitude: number, azimuth: number): ProjectionDefinition => {
    // Along a meridian or parallel the other two methods serve, and programs disagree about this one.
    const turned = nearest(azimuth, 0, 180);
    const skew = (turned < 0 ? -1 : 1) * Math.max(1, Math.min(89, Math.abs(turned)));
    return {
      method: "hotine-b",
      latitudeOfOrigin: clampedLatitude(latitude),
      longitudeOfOrigin: longitude,
      azimuth: skew,
      rectifiedGridAngle: skew,
    };
  };
  const centre = (azimuth: number, offset: number): [number, number] => [
    region.longitude + degreesEast(region, offset * Math.cos(azimuth * DEGREE)),
    region.latitude - offset * Math.sin(azimuth * DEGREE),
  ];
  const bestCentre = (azimuth: number, tolerance?: number) =>
    centre(
      azimuth,
      bestOffset(region, (offset) => cost(at(...centre(azimuth, offset), azimuth)), tolerance),
    );
  const costOf = (azimuth: number) => cost(at(...bestCentre(azimuth, MINUTE), azimuth));

  const bearings = Array.from({ length: 180 / AZIMUTH_STEP }, (_, step) => (step + 0.5) * AZIMUTH_STEP - 90);
  const coarse = cheapest(bearings, costOf);
  const fine = argMin(costOf, coarse - AZIMUTH_STEP, coarse + AZIMUTH_STEP, 0.5);
  return [Math.floor(fine), Math.floor(fine) + 1].flatMap((azimuth) => {
    const [longitude, latitude] = bestCentre(azimuth);
    return minutesAround(longitude, 3).flatMap((east) =>
      minutesAround(latitude, 3).map((north) => ({
        definition: at(longitudeOf(east), north / 60, azimuth),
        penalty: (untidiness(east) + untidiness(north)) / 2,
      })),
    );
  });
};

/** From the most to the least widely supported. */
export const AXIS_SEARCHES = {
  "transverse-mercator": transverseMercator,
  lambert,
  "oblique-mercator": obliqueMercator,
} as const;
