// The hot path: runs a transformation over flat coordinates, in blocks that stay in the processor's cache. The fast
// chain answers for most points; the others take the exact chain, step by step, and are checked.
import { DEGREE, STRIDE, type Operation } from "../../geodesy/operation.js";
import { MOST_POINTS } from "../../kernel/layout.js";
import { sameCrs } from "../compare.js";
import type { Crs } from "../model.js";
import { widthOf } from "./areas.js";
import { conversionOf } from "./conversions.js";
import { fastChainFor, type FastChain } from "./fast-chain.js";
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
  /** The vertex of each point of the block. */
  private readonly vertices = new Uint32Array(BLOCK);
  private readonly needsCheck = new Uint8Array(BLOCK);
  /** The middle longitude, half width, south and north of the box in which a point needs no point check. */
  private readonly safeArea: Float64Array;
  private readonly keepsXy: boolean;
  private readonly pointCheck: PointCheck;
  private fastChain: FastChain | null = null;
  /** Its results, where they have gaps. They start at the vertex `first`, and are stored up to `stored`. */
  private readonly fast = { xy: new Float64Array(0), first: 0, stored: 0 };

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
    const [fromSource, fromTarget] = [await conversionOf(source), await conversionOf(target)];
    const engine = new Engine(transformation, fromSource, fromTarget, shifts, heightShifts);
    const safeArea = engine.pointCheck.safeArea();
    if (safeArea && !engine.keepsXy) {
      engine.fastChain = await fastChainFor(transformation, shifts, safeArea);
    }
    return engine;
  }

  /** Transforms the vertices from `start` up to `end` in place. */
  run(points: Points, problems: PointProblems, start = 0, end = points.xy.length / 2): void {
    const { fastChain, vertices } = this;
    if (fastChain && !problems.adjust) {
      for (let first = start; first < end; first += MOST_POINTS) {
        this.runFast(fastChain, points, problems, first, Math.min(end, first + MOST_POINTS));
      }
      return;
    }
    for (let first = start; first < end; first += BLOCK) {
      const count = Math.min(BLOCK, end - first);
      for (let k = 0; k < count; k++) vertices[k] = first + k;
      this.store(points, this.mapExactly(points, count, problems), problems, false);
    }
  }

  /** Which path a vertex takes depends on that vertex alone, and vertices are stored and reported in order. */
  private runFast(chain: FastChain, points: Points, problems: PointProblems, first: number, end: number): void {
    const { fast, vertices } = this;
    const xy = points.xy.subarray(2 * first, 2 * end);
    let isComplete = chain.map(xy);
    const results = chain.results.subarray(0, xy.length);
    for (let vertex = first, { z } = points; z && vertex < end; vertex++) {
      if (Number.isNaN(z[vertex]) || (!chain.needsFlatPoints && Number.isFinite(z[vertex]))) continue;
      results[2 * (vertex - first)] = NaN;
      isComplete = false;
    }
    if (isComplete) return xy.set(results);
    // A copy, since whoever hears of a problem may run another engine.
    if (fast.xy.length < results.length) fast.xy = new Float64Array(results.length);
    fast.xy.set(results);
    fast.first = fast.stored = first;
    for (let vertex = first; vertex < end;) {
      let count = 0;
      for (; vertex < end && count < BLOCK; vertex++) {
        if (Number.isNaN(fast.xy[2 * (vertex - first)])) vertices[count++] = vertex;
      }
      if (count > 0) this.store(points, this.mapExactly(points, count, problems), problems, true);
    }
    this.storeFastUpTo(points.xy, end);
  }

  /** Passes over `vertex` itself. */
  private storeFastUpTo(xy: Float64Array, vertex: number): void {
    const { xy: results, first, stored } = this.fast;
    if (vertex - stored > 32) xy.set(results.subarray(2 * (stored - first), 2 * (vertex - first)), 2 * stored);
    else for (let i = 2 * stored; i < 2 * vertex; i++) xy[i] = results[i - 2 * first];
    this.fast.stored = vertex + 1;
  }

  /** Takes the first `count` of `vertices` through the exact chain, and gives their block. */
  private mapExactly(points: Points, count: number, problems: PointProblems): Float64Array {
    const block = count === BLOCK ? this.block : this.block.subarray(0, count * STRIDE);
    this.gather(points, this.vertices, block);
    this.fromSource.forward(block);
    this.markForCheck(block);
    problems.adjust?.(block, this.vertices[0]);
    this.shift(block, points.z);
    this.fromTarget.inverse(block);
    return block;
  }

  /** Fills `block` with the vertices from `first` on: x and y as they are, Z in metres upward, and the epoch. */
  load(points: Points, first: number, block: Float64Array): void {
    const vertices = new Uint32Array(block.length / STRIDE);
    for (let k = 0; k < vertices.length; k++) vertices[k] = first + k;
    this.gather(points, vertices, block);
  }

  private gather({ xy, z, epoch }: Points, vertices: Uint32Array, block: Float64Array): void {
    const common = typeof epoch === "number" ? epoch : NaN;
    for (let i = 0, k = 0; i < block.length; i += STRIDE, k++) {
      block[i] = xy[2 * vertices[k]];
      block[i + 1] = xy[2 * vertices[k] + 1];
      block[i + 2] = 0;
      block[i + 3] = common;
    }
    const { source } = this.transformation;
    const count = block.length / STRIDE;
    if (source.kind === "geocentric") for (let k = 0; k < count; k++) block[k * STRIDE + 2] = z ? z[vertices[k]] : NaN;
    else if (z) {
      const factor = heightFactor(source);
      for (let k = 0; k < count; k++) block[k * STRIDE + 2] = z[vertices[k]] * factor || 0;
    }
    if (typeof epoch !== "number") for (let k = 0; k < count; k++) block[k * STRIDE + 3] = epoch[vertices[k]];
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

  private shift(block: Float64Array, z: Float64Array | null): void {
    const heights = z && this.transformation.heightSteps && this.heights.subarray(0, block.length);
    heights?.set(block);
    for (const shift of this.shifts) shift(block);
    if (!heights) return;
    for (const shift of this.heightShifts) shift(heights);
    for (let i = 2, k = 0; i < block.length; i += STRIDE, k++) {
      if (!Number.isNaN(z[this.vertices[k]])) block[i] = heights[i];
    }
  }

  private store(points: Points, block: Float64Array, problems: PointProblems, isAmongFast: boolean): void {
    const { xy } = points;
    const { needsCheck, vertices } = this;
    const { target, changesZ } = this.transformation;
    const z = changesZ ? points.z : null;
    const makesZ = target.kind === "geocentric";
    const factor = heightFactor(target);
    const writesXy = !this.keepsXy;
    for (let i = 0, k = 0; i < block.length; i += STRIDE, k++) {
      const vertex = vertices[k];
      if (isAmongFast) this.storeFastUpTo(xy, vertex);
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
