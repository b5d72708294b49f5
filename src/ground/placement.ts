// Whether a vertex lies where its system belongs. Swapped axes or a wrong zone would otherwise give a plausible factor.
import type { Area, Crs } from "../crs/model.js";
import { degreesOutside } from "../crs/operations/areas.js";
import { withZoneArea } from "../crs/checks/diagnose.js";
import { PointCheck, type PointStatus } from "../crs/checks/point-check.js";
import { DEGREE, type Operation } from "../geodesy/operation.js";

/** Applies the same point check as a reprojection from the system. */
export class Placement {
  private readonly pointCheck: PointCheck;
  private readonly safeArea: Area | undefined;

  constructor(crs: Crs, geodetic: Operation, areaCheck: boolean) {
    const [source, target] = [withZoneArea(crs), { ...crs, area: undefined }];
    const inPlace = { source, target, steps: [], changesZ: false, bounds: [], strictBounds: false, areaCheck };
    this.pointCheck = new PointCheck(inPlace, geodetic, [], []);
    this.safeArea = this.pointCheck.safeArea();
  }

  /** For x and y in the system, which lie at the longitude and latitude in radians, or at NaN. */
  pointStatus(x: number, y: number, longitude: number, latitude: number): PointStatus | undefined {
    const failed = Number.isNaN(longitude);
    if (!failed && degreesOutside(this.safeArea, longitude / DEGREE, latitude / DEGREE) === 0) return undefined;
    this.pointCheck.point.set([x, y, 0, NaN]);
    return this.pointCheck.examine(failed);
  }
}
