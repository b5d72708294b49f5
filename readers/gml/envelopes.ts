// A box does not stay a box under a projection. One that fits its feature is fitted again; any other is drawn anew
// around its transformed outline.
import { extentOf, LINE_STRING, type Extent } from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";

export interface Box {
  readonly extent: Extent;
  readonly heights: readonly [number, number] | undefined;
}

/** About 5 mm in a northing or a latitude: envelopes are often rounded. */
const RELATIVE_TOLERANCE = 1e-9;
/** An edge of 100 m bends by less than a millimetre. */
const STEP_METRES = 100;
const MOST_STEPS = 256;
const METRES_PER_DEGREE = 111_000;

/** GeoServer writes corners of 0 and -1 for an answer without features. */
export function isPlaceholder({ extent }: Box): boolean {
  return extent.includes(-1) && extent.every((value) => value === 0 || value === -1);
}

export function fits({ extent }: Box, xy: Float64Array, start: number, end: number): boolean {
  const tolerance = RELATIVE_TOLERANCE * Math.max(Math.abs(extent[0]), Math.abs(extent[1]));
  return extentOf(xy, start, end)?.every((value, index) => Math.abs(value - extent[index]) <= tolerance) ?? false;
}

/** Adds the box's outline as one line; with heights, at the bottom and again at the top. */
export function addOutline(builder: GeometryBuilder, { extent, heights }: Box, isGeographic: boolean): void {
  const [west, south, , north] = extent;
  const east = isGeographic && extent[2] < west ? extent[2] + 360 : extent[2];
  const metres = Math.max(Math.abs(east - west), Math.abs(north - south)) * (isGeographic ? METRES_PER_DEGREE : 1);
  const steps = Math.min(MOST_STEPS, Math.ceil(metres / STEP_METRES) || 1);
  const [xs, ys] = [
    [west, east, east, west, west],
    [south, south, north, north, south],
  ];
  for (const z of heights ?? [undefined]) {
    for (let side = 0; side < 4; side++) {
      for (let step = 0; step < steps; step++) {
        const x = xs[side] + ((xs[side + 1] - xs[side]) * step) / steps;
        builder.vertex(
          east > extent[2] && x > 180 ? x - 360 : x,
          ys[side] + ((ys[side + 1] - ys[side]) * step) / steps,
        );
        if (z !== undefined) builder.setZ(builder.vertexCount - 1, z);
      }
    }
  }
  builder.endRing();
  builder.endPart(LINE_STRING);
}
