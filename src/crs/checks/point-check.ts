// Checks a point that failed or lies outside the areas of use, and says whether to reject it or only to warn.
import { basename } from "node:path";
import type { Problem } from "../../features/errors.js";
import type { Warning } from "../../features/ledger.js";
import { DEGREE, STRIDE, type Operation } from "../../geodesy/operation.js";
import { crsLabel } from "../format.js";
import type { Area, Crs } from "../model.js";
import { areaText, degreesOutside, overlapOf, positionText, widened, type Position } from "../operations/areas.js";
import { Diagnostician, FAR_DEGREES, hasZonePrefix, pointText } from "./diagnose.js";
import type { Step, Transformation } from "../operations/model.js";
import type { RunningStep } from "../operations/steps.js";

/** A problem fails the point; with a warning it passes. */
export type PointStatus = Problem | Warning;

/** Degrees outside a projected source's area beyond which a point is rejected even if no mistake explains it. */
const TOO_FAR_DEGREES = 20;
/** Less than FAR_DEGREES, because an easting with the next Gauss-Krüger zone's prefix can land nearer than that. */
const FAR_FOR_ZONES_DEGREES = 7;
const CHECK_SOURCE = "Check the source CRS (--from) and the order of the axes";

/** Degrees outside a source's area from which a diagnosis is tried. */
export function suspicionMargin(source: Crs): number {
  return hasZonePrefix(source) ? FAR_FOR_ZONES_DEGREES : FAR_DEGREES;
}

export class PointCheck {
  /** The point to examine, as the source has it. */
  readonly point = new Float64Array(STRIDE);
  private readonly spare = new Float64Array(STRIDE);
  private readonly diagnostician: Diagnostician;
  private readonly margin: number;
  private readonly farFromSource: Warning;
  private readonly farFromTarget: Warning;
  private readonly outOfBounds: readonly Warning[];

  constructor(
    private readonly transformation: Transformation,
    private readonly fromSource: Operation,
    private readonly shifts: readonly RunningStep[],
    private readonly heightShifts: readonly RunningStep[],
  ) {
    const { source, target, bounds } = transformation;
    this.diagnostician = new Diagnostician(source, target, fromSource, transformation.isWidespread);
    this.margin = suspicionMargin(source);
    [this.farFromSource, this.farFromTarget] = [source, target].map((crs) => ({
      code: "outside-area",
      message: `Features lie more than ${FAR_DEGREES} degrees outside the area of use of ${crsLabel(crs)}. Check that it is the right system for them.`,
    }));
    this.outOfBounds = bounds.map(({ name }) => ({
      code: "outside-operation-area",
      message: `Features lie outside the area of ${name}, where its accuracy does not hold. Check them, or convert them apart.`,
    }));
  }

  /** The area within which a point that did not fail needs no check. */
  safeArea(): Area | undefined {
    const { source, target, bounds, areaCheck, strictBounds } = this.transformation;
    const areas = areaCheck || strictBounds ? bounds.map(({ area }) => area) : [];
    if (areaCheck && source.area) areas.push(widened(source.area, this.margin));
    if (areaCheck && target.area) areas.push(widened(target.area, FAR_DEGREES));
    return overlapOf(areas);
  }

  examine(failed: boolean): PointStatus | undefined {
    const { point, transformation } = this;
    const { source, target, areaCheck } = transformation;
    const [x, y, z] = point;
    this.fromSource.forward(point);
    const position: Position = [point[0] / DEGREE, point[1] / DEGREE];
    if (Number.isNaN(position[0] + position[1])) return this.diagnostician.diagnose(x, y) ?? this.outOfRange(x, y, z);

    const outsideSource = areaCheck ? degreesOutside(source.area, ...position) : 0;
    const outsideTarget = areaCheck ? degreesOutside(target.area, ...position) : 0;
    const isSuspect = outsideSource > this.margin || outsideTarget > FAR_DEGREES;
    // A geographic point in its right place may still be off a grid; that is no sign of swapped axes.
    const mistake = (isSuspect || (failed && source.kind === "projected")) && this.diagnostician.diagnose(x, y);
    if (mistake) return mistake;
    if (source.kind === "projected" && source.area && outsideSource > TOO_FAR_DEGREES) {
      return {
        code: "outside-area",
        reason: `${pointText(x, y)} lies at ${positionText(...position)}, ${Math.round(outsideSource)} degrees outside the area of use of ${crsLabel(source)} (${areaText(source.area)}).`,
        remedy: `${CHECK_SOURCE}; if both are right, give --no-area-check (areaCheck: false).`,
      };
    }
    if (failed) return this.failure(`${pointText(x, y)}, at ${positionText(...position)},`);
    const bound = this.boundsStatus(x, y, position);
    if (bound && "reason" in bound) return bound;
    return outsideSource > FAR_DEGREES ? this.farFromSource : outsideTarget > FAR_DEGREES ? this.farFromTarget : bound;
  }

  private boundsStatus(x: number, y: number, position: Position): PointStatus | undefined {
    const { bounds, strictBounds, areaCheck } = this.transformation;
    const missed = bounds.findIndex(({ area }) => degreesOutside(area, ...position) > 0);
    if (missed < 0) return undefined;
    if (!strictBounds) return areaCheck ? this.outOfBounds[missed] : undefined;
    return {
      code: "outside-operation-area",
      reason: `${pointText(x, y)}, at ${positionText(...position)}, lies outside the area of ${bounds[missed].name}, so the accuracy asked for is not assured.`,
      remedy: "Convert such features apart, or leave out --accuracy.",
    };
  }

  private outOfRange(x: number, y: number, z: number): Problem {
    const { source } = this.transformation;
    if (source.kind === "geocentric" && Number.isNaN(z)) {
      const reason = `${pointText(x, y)} has no Z, which a geocentric system needs.`;
      return { code: "missing-z", reason, remedy: "Give X, Y and Z; in a CSV, name the third column with --z." };
    }
    const range = source.kind === "geographic" ? " (longitude -180 to 180, latitude -90 to 90 degrees)" : "";
    const reason = `${pointText(x, y)} is out of range for ${crsLabel(source)}${range}.`;
    const mayCountTo360 = source.kind === "geographic" && x > 180 && x <= 360 && Math.abs(y) <= 90;
    const hint = mayCountTo360 ? " If longitudes count from 0 to 360, subtract 360 from those beyond 180." : "";
    return { code: "out-of-range", reason, remedy: `${CHECK_SOURCE}.${hint}` };
  }

  /** Takes the geodetic point through the steps one by one. */
  private failingStep(steps: readonly Step[], shifts: readonly RunningStep[]): Step | undefined {
    const { spare } = this;
    spare.set(this.point);
    return steps.find((_step, index) => {
      shifts[index](spare);
      return !Number.isFinite(spare[0] + spare[1] + spare[2]);
    });
  }

  private failure(subject: string): Problem {
    const { steps, heightSteps = [], target } = this.transformation;
    const step = this.failingStep(steps, this.shifts) ?? this.failingStep(heightSteps, this.heightShifts);
    if (!step) {
      const reason = `${subject} cannot be projected to ${crsLabel(target)}.`;
      return { code: "cannot-project", reason, remedy: "Clip the data first, or choose a system that covers it." };
    }
    if (!("names" in step)) {
      const reason = `${subject} is outside the range of the datum shift.`;
      return { code: "outside-operation-area", reason, remedy: `${CHECK_SOURCE}, or choose another --operation.` };
    }
    const other =
      step.kind === "height-grid" ? "another --geoid" : "another --operation or --grid (see `datumflow explain`)";
    return {
      code: "off-grid",
      reason: `${subject} is ${step.kind === "deformation-model" ? "outside the area or the years of the model" : "off the grid"} ${basename(step.path ?? step.names[0])}.`,
      remedy: `${CHECK_SOURCE}. If they are right, choose ${other}, or set such features aside with --on-error skip.`,
    };
  }
}
