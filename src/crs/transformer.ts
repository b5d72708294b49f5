// Coordinates from one system to another, without files or features.
import { resolve } from "node:path";
import type { GeoJsonObject } from "geojson";
import { DatumflowError, type Problem } from "../features/errors.js";
import type { Warning } from "../features/ledger.js";
import type { OperationReport } from "../features/stage.js";
import { parseEpoch } from "../geodesy/epoch.js";
import { STRIDE } from "../geodesy/operation.js";
import type { PointStatus } from "./checks/point-check.js";
import { transformGeoJson } from "./geojson-object.js";
import type { Crs } from "./model.js";
import { Engine, type PointProblems } from "./operations/engine.js";
import { reversedTransformation } from "./operations/model.js";
import { planMotion, statedEpoch, targetEpoch } from "./operations/motion.js";
import { startMoves, type PointHook } from "./operations/moves.js";
import { planTransformation, reportWithComponents, type TransformationContext } from "./operations/plan.js";
import { GIVE_SAMPLE, watchForRivals } from "./operations/rivals.js";
import { asksForUtm, utmTarget } from "./operations/utm-target.js";
import { parseCrs } from "./parse.js";
import { checkTransformerOptions, misuse, type TransformerOptions } from "./transformer-options.js";

export type { TransformerOptions };

export interface InPlaceOptions {
  /** One per point, changed in place where the systems have heights. */
  readonly z?: Float64Array;
  /** One per point, in decimal years. */
  readonly epochs?: Float64Array;
  /** Is told of each point that fails, which then becomes NaN. Without it the first failure throws. */
  readonly onError?: (index: number, error: DatumflowError) => void;
}

export interface Transformer {
  readonly from: Crs;
  readonly to: Crs;
  /** The whole route; through a hub, its codes are joined by " + ". */
  readonly operation: OperationReport;
  /** From planning, and then from points, with their count. */
  readonly warnings: readonly Warning[];
  /** Takes x, y and optionally z and an epoch, and gives a new array. A point that fails throws. */
  forward(point: readonly number[]): number[];
  inverse(point: readonly number[]): number[];
  /** Changes x, y, x, y, ... After a throw, the points before the one that failed have been transformed. */
  forwardInPlace(xy: Float64Array, options?: InPlaceOptions): void;
  inverseInPlace(xy: Float64Array, options?: InPlaceOptions): void;
  /** Takes a geometry, feature or collection, and gives a copy. Its `bbox` and `crs` members are brought up to date. */
  forwardGeoJson<Shape extends GeoJsonObject>(object: Shape): Shape;
  inverseGeoJson<Shape extends GeoJsonObject>(object: Shape): Shape;
}

function checkArrays({ transformation }: Engine, xy: Float64Array, { z, epochs }: InPlaceOptions): void {
  if (!(xy instanceof Float64Array) || xy.length % 2 !== 0) {
    throw misuse("The coordinates are not a Float64Array of pairs.", "Give x, y, x, y, ... in a Float64Array.");
  }
  if ([z, epochs].some((array) => array && (!(array instanceof Float64Array) || 2 * array.length !== xy.length))) {
    throw misuse("z or epochs does not match the coordinates.", "Give a Float64Array with one value for each point.");
  }
  if (!z && transformation.target.kind === "geocentric") {
    throw misuse("Geocentric coordinates need a place for Z.", "Give the heights as { z }.");
  }
  const bad = epochs?.findIndex((epoch) => Number.isNaN(parseEpoch(epoch))) ?? -1;
  if (epochs && bad >= 0) statedEpoch(epochs[bad], `Point ${bad}:`);
}

function isPoint(point: Partial<readonly number[]> | null | undefined): boolean {
  return point?.every?.(Number.isFinite) === true && (point.length ?? 0) >= 2;
}

function notPoint(given: unknown): Error {
  const shown = (item: unknown): string => (typeof item === "string" ? `"${item}"` : String(item));
  const subject = Array.isArray(given) ? `[${given.map(shown).join(", ")}]` : "The argument";
  return misuse(`${subject} is not a point.`, "Give an array of two to four finite numbers: x, y, z and the epoch.");
}

interface Conditions {
  /** NaN where there is none. */
  readonly epoch: number;
  readonly toEpoch?: number;
  readonly warnings: Warning[];
  /** Warnings that concern only points with a Z; emptied when the first one comes. */
  readonly ofHeights: Warning[];
  /** Whether points elsewhere would have had another operation. */
  readonly hasRivals: boolean;
}

function count(warning: Warning, warnings: Warning[]): void {
  const known = warnings.find(({ message }) => message === warning.message);
  if (known) known.count = (known.count ?? 0) + 1;
  else warnings.push({ ...warning, count: 1 });
}

function direction(engine: Engine, hooks: readonly PointHook[], conditions: Conditions) {
  const { epoch, toEpoch, warnings, ofHeights, hasRivals } = conditions;
  const inPlace = (xy: Float64Array, options: InPlaceOptions = {}): void => {
    checkArrays(engine, xy, options);
    const { z = null, epochs = epoch, onError } = options;
    if (ofHeights.length > 0 && z?.some((height) => !Number.isNaN(height))) warnings.push(...ofHeights.splice(0));
    let refusals: Map<number, Problem> | undefined;
    const adjust: PointProblems["adjust"] = (xyzt, first) => {
      const epochAt = (k: number): number => (typeof epochs === "number" ? epochs : epochs[first + k]);
      const note = (k: number, status: PointStatus): void => {
        if ("message" in status) return count(status, warnings);
        (refusals ??= new Map()).set(first + k, status);
        xyzt[k * STRIDE] = NaN;
      };
      for (const hook of hooks) hook(xyzt, note, epochAt);
    };
    const report: PointProblems["report"] = (index, found) => {
      const pointStatus = refusals?.get(index) ?? found;
      if ("message" in pointStatus) return count(pointStatus, warnings);
      const reason = xy.length > 2 ? `Point ${index}: ${pointStatus.reason}` : pointStatus.reason;
      const remedy =
        hasRivals && pointStatus.code === "off-grid" ? `${GIVE_SAMPLE} ${pointStatus.remedy}` : pointStatus.remedy;
      const error = new DatumflowError({ ...pointStatus, reason, remedy });
      if (!onError) throw error;
      xy.fill(NaN, 2 * index, 2 * index + 2);
      onError(index, error);
    };
    engine.run({ xy, z, epoch: toEpoch ?? epochs }, hooks.length > 0 ? { report, adjust } : { report });
  };
  const [xy, z, epochs] = [2, 1, 1].map((length) => new Float64Array(length));
  const makesZ = engine.transformation.target.kind === "geocentric";
  const single = (point: readonly number[]): number[] => {
    if (!isPoint(point)) throw notPoint(point);
    xy[0] = point[0];
    xy[1] = point[1];
    z[0] = point.at(2) ?? NaN;
    epochs[0] = point.at(3) ?? NaN;
    // Without an epoch of the transformer's, a fourth ordinate is a measure and passes through.
    inPlace(xy, { z, epochs: point.length > 3 && !Number.isNaN(epoch) ? epochs : undefined });
    return point.length > 2 || makesZ ? [xy[0], xy[1], z[0], ...point.slice(3)] : [xy[0], xy[1]];
  };
  return { inPlace, single };
}

export async function createTransformer(options: TransformerOptions): Promise<Transformer> {
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): void => void warnings.push({ code, message });
  checkTransformerOptions(options, warn);
  const { sample = [], gridDir = [] } = options;
  const vertices = Float64Array.from(sample.flatMap(([x, y, z = 0]) => [x, y, z, NaN]));
  const systemOf = (crs: string | number | Crs): Crs =>
    typeof crs === "object" ? crs : parseCrs(String(crs), { warn });
  const from = systemOf(options.from);
  const to = asksForUtm(options.to) ? await utmTarget(from, vertices) : systemOf(options.to);
  const epoch = options.epoch === undefined ? from.epoch : statedEpoch(options.epoch, "epoch");
  const toEpoch = targetEpoch(options, to, epoch);
  const sampleHasZ = sample.some((point) => point.length > 2);
  const context: TransformationContext = {
    gridDirs: [gridDir].flat().map((dir) => resolve(dir)),
    epoch: toEpoch ?? epoch,
    usesEpoch: toEpoch !== undefined || to.epoch !== undefined,
    vertices: async () => vertices,
    hasZ: async () => sampleHasZ || "unseen",
    warn,
    say: () => undefined,
  };
  const plan = await planTransformation(from, to, options, context);
  const { legs, heightLegs } = plan;
  const moves = toEpoch !== undefined;
  const changesZ = plan.transformation.changesZ || (moves && !!from.vertical && !!to.vertical);
  const transformation = { ...plan.transformation, changesZ, moves };

  const ofHeights: Warning[] = [];
  if (changesZ && !sampleHasZ) {
    const hold = (code: string, message: string): void => {
      if (!warnings.some((given) => given.message === message)) ofHeights.push({ code, message });
    };
    await planTransformation(from, to, options, { ...context, hasZ: async () => true, warn: hold });
  }
  const motion = options.velocity && (await planMotion(options.velocity, { ...context, source: from }));
  if (motion && !moves) warn("velocity-without-effect", "The velocity moves nothing without toEpoch.");
  const move = motion && moves ? await startMoves(transformation, motion.params, toEpoch) : undefined;
  const watch = await watchForRivals(plan, options, context);

  const conditions = { epoch: epoch ?? NaN, toEpoch, warnings, ofHeights, hasRivals: watch !== undefined };
  const hooks = (way: "forward" | "inverse"): PointHook[] => [watch?.[way] ?? [], move?.[way] ?? []].flat();
  const there = direction(await Engine.start(transformation), hooks("forward"), conditions);
  const back = direction(await Engine.start(reversedTransformation(transformation)), hooks("inverse"), conditions);
  return {
    from,
    to,
    operation: await reportWithComponents([...legs, ...heightLegs]),
    warnings,
    forward: there.single,
    inverse: back.single,
    forwardInPlace: there.inPlace,
    inverseInPlace: back.inPlace,
    forwardGeoJson: (object) => transformGeoJson(object, { from, to, move: there.single }),
    inverseGeoJson: (object) => transformGeoJson(object, { from: to, to: from, move: back.single }),
  };
}
