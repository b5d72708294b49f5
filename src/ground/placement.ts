// Whether a vertex lies where its system belongs. Swapped axes or a wrong zone would otherwise give a plausible factor.
import type { Area, Crs } from "../crs/model.js";
import { degreesOutside, WORLD } from "../crs/operations/areas.js";
import { withZoneArea } from "../crs/checks/diagnose.js";
import { PointCheck, type PointStatus } from "../crs/checks/point-check.js";
import { DEGREE, STRIDE, type Operation } from "../geodesy/operation.js";

/** Applies the same point check as a reprojection from the system. */
export class Placement {
  private readonly pointCheck: PointCheck;
  private readonly safeArea: Area | undefined;
  /** The same in radians. Where it spans the antimeridian, nothing lies in it. */
  private readonly box: Float64Array;

  constructor(crs: Crs, geodetic: Operation, areaCheck: boolean) {
    const [source, target] = [withZoneArea(crs), { ...crs, area: undefined }];
    const inPlace = { source, target, steps: [], changesZ: false, bounds: [], strictBounds: false, areaCheck };
    this.pointCheck = new PointCheck(inPlace, geodetic, [], []);
    this.safeArea = this.pointCheck.safeArea();
    this.box = Float64Array.from(this.safeArea ?? WORLD, (degrees) => degrees * DEGREE);
  }

  /** Whether all the vertices from `start` up to `end`, in radians and `STRIDE` apart, surely need no check. */
  areSafe(vertices: Float64Array, start: number, end: number): boolean {
    const { box } = this;
    for (let at = STRIDE * start; at < STRIDE * end; at += STRIDE) {
      if (!(vertices[at] > box[0] && vertices[at] < box[2] && vertices[at + 1] > box[1] && vertices[at + 1] < box[3]))
        return false;
    }
    return true;
  }

  /** For x and y in the system, which lie at the longitude and latitude in radians, or at NaN. */
  pointStatus(x: number, y: number, longitude: number, latitude: number): PointStatus | undefined {
    const failed = Number.isNaN(longitude);
    if (!failed && degreesOutside(this.safeArea, longitude / DEGREE, latitude / DEGREE) === 0) return undefined;
    this.pointCheck.point.set([x, y, 0, NaN]);
    return this.pointCheck.examine(failed);
  }
}
