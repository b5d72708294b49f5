// The hot path: runs a transformation over flat coordinates, in blocks that stay in the processor's cache.
import { DEGREE, STRIDE, type Operation } from "../../geodesy/operation.js";
import { sameCrs } from "../compare.js";
import type { Crs } from "../model.js";
import { widthOf } from "./areas.js";
import { conversionOf } from "./conversions.js";
import { PointCheck, type PointStatus } from "../checks/point-check.js";
import type { Transformation } from "./model.js";
import { startStep, type RunningStep } from "./steps.js";

const BLOCK = 256;

export interface Points {
  readonly xy: Float64Array;
  /** NaN where a vertex has none. */
  readonly z: Float64Array | null;
  /** One for all, or one per vertex; NaN when unknown. */
  readonly epoch: number | Float64Array;
}

export interface PointProblems {
  /** Whether the vertex still matters; one of a feature that is already rejected is not examined. */
  cares?(vertex: number): boolean;
  /** A vertex that failed keeps its source coordinates. */
  report(vertex: number, status: PointStatus): void;
  /** May change a block of geodetic points on the source datum, the first of which is `firstVertex`. */
  adjust?(xyzt: Float64Array, firstVertex: number): void;
}

/** Metres upward per unit of Z. A system without heights takes Z as metres. */
function heightFactor({ vertical, ellipsoidalHeight }: Crs): number {
  return vertical ? vertical.unit.factor * (vertical.direction === "down" ? -1 : 1) : (ellipsoidalHeight?.factor ?? 1);
}

/** Whether x and y come out as they went in. */
export function keepsXy({ source, target, steps, moves }: Transformation): boolean {
  const flat = (crs: Crs): Crs => ({ ...crs, vertical: undefined, ellipsoidalHeight: undefined });
  return steps.length === 0 && !moves && sameCrs(flat(source), flat(target));
}

export class Engine {
  private readonly block = new Float64Array(BLOCK * STRIDE);
  private readonly heights = new Float64Array(BLOCK * STRIDE);
  private readonly needsCheck = new Uint8Array(BLOCK);
  /** The middle longitude, half width, south and north of the box in which a point needs no point check. */
  private readonly safeArea: Float64Array;
  private readonly keepsXy: boolean;
  private readonly pointCheck: PointCheck;

  private constructor(
    readonly transformation: Transformation,
    readonly fromSource: Operation,
    private readonly fromTarget: Operation,
    private readonly shifts: readonly RunningStep[],
    private readonly heightShifts: readonly RunningStep[],
  ) {
    this.pointCheck = new PointCheck(transformation, fromSource, shifts, heightShifts);
    const box = this.pointCheck.safeArea();
    const degrees = box ? [box[0] + widthOf(box) / 2, widthOf(box) / 2, box[1], box[3]] : [0, -1, 0, 0];
    this.safeArea = Float64Array.from(degrees, (angle) => angle * DEGREE);
    this.keepsXy = keepsXy(transformation);
  }

  static async start(transformation: Transformation): Promise<Engine> {
    const { source, target, steps, heightSteps = [] } = transformation;
    const shifts = await Promise.all(steps.map(startStep));
    const heightShifts = await Promise.all(heightSteps.map(startStep));
    return new Engine(transformation, await conversionOf(source), await conversionOf(target), shifts, heightShifts);
  }

  /** Transforms the vertices from `start` up to `end` in place. */
  run(points: Points, problems: PointProblems, start = 0, end = points.xy.length / 2): void {
    for (let first = start; first < end; first += BLOCK) {
      const count = Math.min(BLOCK, end - first);
      const block = count === BLOCK ? this.block : this.block.subarray(0, count * STRIDE);
      this.load(points, first, block);
      this.fromSource.forward(block);
      this.markForCheck(block);
      problems.adjust?.(block, first);
      this.shift(block, points.z, first);
      this.fromTarget.inverse(block);
      this.store(points, first, block, problems);
    }
  }

  /** Fills `block` with the vertices from `first` on: x and y as they are, Z in metres upward, and the epoch. */
  load({ xy, z, epoch }: Points, first: number, block: Float64Array): void {
    const common = typeof epoch === "number" ? epoch : NaN;
    for (let i = 0, at = 2 * first; i < block.length; i += STRIDE, at += 2) {
      block[i] = xy[at];
      block[i + 1] = xy[at + 1];
      block[i + 2] = 0;
      block[i + 3] = common;
    }
    const { source } = this.transformation;
    const count = block.length / STRIDE;
    if (source.kind === "geocentric") for (let k = 0; k < count; k++) block[k * STRIDE + 2] = z ? z[first + k] : NaN;
    else if (z) {
      const factor = heightFactor(source);
      for (let k = 0; k < count; k++) block[k * STRIDE + 2] = z[first + k] * factor || 0;
    }
    if (typeof epoch !== "number") for (let k = 0; k < count; k++) block[k * STRIDE + 3] = epoch[first + k];
  }

  private markForCheck(block: Float64Array): void {
    const { safeArea, needsCheck } = this;
    const middle = safeArea[0];
    const halfWidth = safeArea[1];
    const south = safeArea[2];
    const north = safeArea[3];
    for (let i = 0, k = 0; i < block.length; i += STRIDE, k++) {
      const east = Math.abs(block[i] - middle);
      const latitude = block[i + 1];
      const isInSafeArea =
        (east <= halfWidth || 2 * Math.PI - east <= halfWidth) && latitude >= south && latitude <= north;
      needsCheck[k] = isInSafeArea ? 0 : 1;
    }
  }

  private shift(block: Float64Array, z: Float64Array | null, first: number): void {
    const heights = z && this.transformation.heightSteps && this.heights.subarray(0, block.length);
    heights?.set(block);
    for (const shift of this.shifts) shift(block);
    if (!heights) return;
    for (const shift of this.heightShifts) shift(heights);
    for (let i = 2, vertex = first; i < block.length; i += STRIDE, vertex++) {
      if (!Number.isNaN(z[vertex])) block[i] = heights[i];
    }
  }

  private store(points: Points, first: number, block: Float64Array, problems: PointProblems): void {
    const { xy } = points;
    const { needsCheck } = this;
    const { target, changesZ } = this.transformation;
    const z = changesZ ? points.z : null;
    const makesZ = target.kind === "geocentric";
    const factor = heightFactor(target);
    const writesXy = !this.keepsXy;
    for (let i = 0, k = 0, vertex = first; i < block.length; i += STRIDE, k++, vertex++) {
      const x = block[i];
      const y = block[i + 1];
      const failed = !Number.isFinite(x + y + block[i + 2]);
      if ((failed || needsCheck[k] !== 0) && !this.passes(points, vertex, failed, problems)) continue;
      if (writesXy) {
        xy[2 * vertex] = x;
        xy[2 * vertex + 1] = y;
      }
      if (z && (makesZ || !Number.isNaN(z[vertex]))) z[vertex] = block[i + 2] / factor;
    }
  }

  private passes(points: Points, vertex: number, failed: boolean, problems: PointProblems): boolean {
    if (problems.cares?.(vertex) === false) return false;
    this.load(points, vertex, this.pointCheck.point);
    const status = this.pointCheck.examine(failed);
    if (status) problems.report(vertex, status);
    return status === undefined || "message" in status;
  }
}
