// Whether a vertex lies where its system belongs. Swapped axes or a wrong zone would otherwise give a plausible factor.
import type { Area, Crs } from "../crs/model.js";
import { degreesOutside } from "../crs/operations/areas.js";
import { withZoneArea } from "../crs/operations/diagnose.js";
import { Judge, type Verdict } from "../crs/operations/judge.js";
import { DEGREE, type Operation } from "../geodesy/operation.js";

/** Judges as a reprojection from the system would. */
export class Placement {
  private readonly judge: Judge;
  private readonly quiet: Area | undefined;

  constructor(crs: Crs, geodetic: Operation, areaCheck: boolean) {
    const [source, target] = [withZoneArea(crs), { ...crs, area: undefined }];
    const inPlace = { source, target, steps: [], changesZ: false, bounds: [], strictBounds: false, areaCheck };
    this.judge = new Judge(inPlace, geodetic, [], []);
    this.quiet = this.judge.quietArea();
  }

  /** For x and y in the system, which lie at the longitude and latitude in radians, or at NaN. */
  verdict(x: number, y: number, longitude: number, latitude: number): Verdict | undefined {
    const failed = Number.isNaN(longitude);
    if (!failed && degreesOutside(this.quiet, longitude / DEGREE, latitude / DEGREE) === 0) return undefined;
    this.judge.point.set([x, y, 0, NaN]);
    return this.judge.examine(failed);
  }
}
