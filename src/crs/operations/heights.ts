// What becomes of Z: kept, shifted with the ellipsoid, or taken through geoids and offsets between vertical datums.
import { basename } from "node:path";
import { DatumflowError, UsageError } from "../../features/errors.js";
import { GRS80 } from "../../geodesy/ellipsoid.js";
import { sameVertical } from "../compare.js";
import { parseCrsText } from "../parse.js";
import { datumOfId } from "../registry/datums.js";
import { METRE, type Crs, type GeodeticDatum, type VerticalCrs } from "../model.js";
import { WORLD } from "./areas.js";
import { edgesAt, hasGridNamed, sameEllipsoid } from "./catalogue.js";
import { chooseRoute, GET_GRID, type ChoiceContext } from "./choose.js";
import { datumLabel, fileNamesText, routeText } from "./describe.js";
import { isHorizontalOnly, stepsOf, type CoordinateOperation, type Leg, type Step } from "./model.js";
import { coverageOf, missingGrids, withGridsFound } from "./rank.js";
import { findGridFile } from "./requested.js";
import { openGridOf } from "./grid-steps.js";

export interface HeightRequest {
  readonly source: Crs;
  readonly target: Crs;
  /** The route of the positions. */
  readonly legs: readonly Leg[];
  readonly geoid?: string;
  readonly allowBallpark?: boolean;
  /** "unseen" when some features may have a Z, although none was sampled. */
  readonly hasZ: boolean | "unseen";
}

export interface HeightPlan {
  readonly changesZ: boolean;
  /** Whether the datum shift must leave Z alone. */
  readonly keepHeight: boolean;
  readonly heightSteps?: readonly Step[];
  /** The geoids and vertical offsets. */
  readonly legs: readonly Leg[];
}

const KEPT: HeightPlan = { changesZ: false, keepHeight: true, legs: [] };

const NO_Z = "The input has no Z, so no height is converted. If a CSV column holds it, name that with --z (input.z).";

function isEllipsoidal({ kind, ellipsoidalHeight }: Crs): boolean {
  return kind === "geocentric" || ellipsoidalHeight !== undefined;
}

function sameVerticalDatum(one: VerticalCrs, other: VerticalCrs): boolean {
  return sameVertical({ ...one, unit: METRE, direction: "up" }, { ...other, unit: METRE, direction: "up" });
}

function heightOperationsAt({ datum }: VerticalCrs): CoordinateOperation[] {
  return datum.id === undefined ? [] : edgesAt(datum.id).map((edge) => edge.resolve());
}

function isGeoid({ steps }: CoordinateOperation): boolean {
  return steps[0].kind === "height-grid" && steps[0].inverse === true;
}

function warnIfHorizontal(legs: readonly Leg[], { warn }: ChoiceContext): void {
  const flat = legs.find(({ operation }) => operation.steps.some(isHorizontalOnly));
  if (!flat) return;
  const consequence = "ellipsoidal heights pass through it unchanged, and may be off by tens of metres";
  warn(
    "horizontal-only",
    `${flat.operation.name} shifts positions only: ${consequence}. Choose a Helmert with --operation if Z matters.`,
  );
}

/** 2 for one of the job's own datums, 1 for a datum one operation away from them, else 0. */
function closeness(datum: string, own: readonly (string | undefined)[]): number {
  if (own.includes(datum)) return 2;
  return Number(edgesAt(datum).some(({ source, target }) => own.includes(source) || own.includes(target)));
}

class HeightPlanner {
  private readonly geoidPath?: string;
  /** The operations that would do if their grids were found. */
  private readonly lacking: CoordinateOperation[] = [];

  constructor(
    private readonly request: HeightRequest,
    private readonly context: ChoiceContext,
  ) {
    this.geoidPath = request.geoid === undefined ? undefined : findGridFile(request.geoid, context);
  }

  /** The usable operation that covers most; then one on a datum of the job, the most accurate, and the newest. */
  private async best(operations: readonly CoordinateOperation[]): Promise<CoordinateOperation | undefined> {
    const { source, target } = this.request;
    const rated = [];
    for (const listed of operations) {
      const operation = withGridsFound(listed, this.context.gridDirs);
      const coverage = await coverageOf([{ operation, inverse: false }], this.context.footprint);
      const isOwn = closeness(operation.source, [source.datum.id, target.datum.id]);
      if (coverage > 0) rated.unshift({ operation, coverage, isOwn, accuracy: operation.accuracy ?? Number.MAX_VALUE });
    }
    rated.sort(
      (one, other) => other.coverage - one.coverage || other.isOwn - one.isOwn || one.accuracy - other.accuracy,
    );
    const usable = rated.find(({ operation }) => missingGrids([{ operation, inverse: false }]).length === 0);
    if (!usable && rated.length > 0) this.lacking.push(rated[0].operation);
    return usable?.operation;
  }

  /**
   * The datum above whose ellipsoid a file of unknown name is taken to lie: the one that the registry pairs with these
   * heights, else that of the compound system, unless that is a classical datum and the other end is not.
   */
  private ownGeoidDatum(compound: Crs, listed: readonly CoordinateOperation[]): GeodeticDatum {
    const { source, target } = this.request;
    const ends = compound === source ? [source.datum, target.datum] : [target.datum, source.datum];
    const ids = ends.map(({ id }) => id);
    const nearest = Math.max(1, ...listed.map((geoid) => closeness(geoid.source, ids)));
    const paired = listed.findLast((geoid) => closeness(geoid.source, ids) === nearest);
    if (paired) return datumOfId(paired.source);
    return ends.find(({ ellipsoid }) => sameEllipsoid(ellipsoid, GRS80)) ?? compound.datum;
  }

  /** From ellipsoidal heights on the operation's source datum to `vertical`. `mayBeOwn` if the user's file is for it. */
  private async geoidOf(
    vertical: VerticalCrs,
    compound: Crs,
    mayBeOwn: boolean,
  ): Promise<CoordinateOperation | undefined> {
    const listed = heightOperationsAt(vertical).filter(isGeoid);
    const path = this.geoidPath;
    if (path === undefined) return this.best(listed);
    const file = basename(path);
    const step: Step = { kind: "height-grid", names: [file], path, inverse: true };
    await openGridOf("vertical", step);
    const named = listed.filter((operation) => hasGridNamed(operation, file)).map((own) => ({ ...own, steps: [step] }));
    if (named.length > 0) return (await this.best(named)) ?? named[0];
    if (!mayBeOwn) return this.best(listed);
    const datum = this.ownGeoidDatum(compound, listed);
    this.context.say(`${file} is taken as the geoid for ${vertical.name}, on the ellipsoid of ${datumLabel(datum)}.`);
    const name = `Geoid ${file}`;
    return {
      code: null,
      name,
      source: datum.id ?? "",
      target: vertical.datum.id ?? "",
      accuracy: null,
      area: WORLD,
      steps: [step],
    };
  }

  private async route(from: GeodeticDatum, to: GeodeticDatum): Promise<readonly Leg[]> {
    const { source, target, legs } = this.request;
    const same = (one: GeodeticDatum, other: GeodeticDatum): boolean =>
      one === other || (!!one.id && one.id === other.id);
    if (same(from, source.datum) && same(to, target.datum)) return legs;
    if (same(from, to)) return [];
    const safeArea = { ...this.context, say: () => undefined, warn: () => undefined };
    return (await chooseRoute([from, to], {}, safeArea)).legs;
  }

  async byOffset(from: VerticalCrs, to: VerticalCrs): Promise<HeightPlan | undefined> {
    const joining = heightOperationsAt(from).filter(({ source, target }) =>
      [source, target].includes(to.datum.id ?? ""),
    );
    const operation = this.geoidPath === undefined ? await this.best(joining) : undefined;
    if (!operation) return undefined;
    const legs = [{ operation, inverse: operation.target === from.datum.id }];
    const { source, target } = this.request;
    // A triangulation is looked up in a system of its own.
    const [step] = operation.steps;
    const datum = "systems" in step ? parseCrsText(step.systems[0]).datum : source.datum;
    const there = datum.id === source.datum.id ? [] : await this.route(source.datum, datum);
    const onward = await this.route(datum, target.datum);
    const heightSteps = [...stepsOf(there, true), ...stepsOf(legs), ...stepsOf(onward, true)];
    return { changesZ: true, keepHeight: true, heightSteps, legs };
  }

  async byGeoids(): Promise<HeightPlan | undefined> {
    const { source, target } = this.request;
    const isLone = !source.vertical || !target.vertical;
    const lackingBefore = this.lacking.length;
    const up = source.vertical && (await this.geoidOf(source.vertical, source, isLone));
    const down = target.vertical && (await this.geoidOf(target.vertical, target, true));
    const unmet = Number(!!source.vertical && !up) + Number(!!target.vertical && !down);
    // Do not ask the user to fetch the source's or target's geoid if the other of the two has none at all.
    if (this.lacking.length - lackingBefore < unmet) this.lacking.length = lackingBefore;
    if (unmet > 0) return undefined;
    const datumOf = (geoid: CoordinateOperation | undefined, end: Crs): GeodeticDatum =>
      geoid?.source ? datumOfId(geoid.source) : end.datum;
    const [first, second] = [datumOf(up, source), datumOf(down, target)];
    const ellipsoidal = await this.route(first, second);
    warnIfHorizontal(ellipsoidal, this.context);
    const rise = up ? [{ operation: up, inverse: true }] : [];
    const fall = down ? [{ operation: down, inverse: false }] : [];
    const heightSteps = [
      ...stepsOf(up ? await this.route(source.datum, first) : [], true),
      ...stepsOf([...rise, ...ellipsoidal, ...fall]),
      ...stepsOf(down ? await this.route(second, target.datum) : [], true),
    ];
    return { changesZ: true, keepHeight: true, heightSteps, legs: [...rise, ...fall] };
  }

  refusal(): DatumflowError {
    const { source, target } = this.request;
    const otherwise = "or name a geoid file with --geoid (geoid)";
    const operation = this.lacking.at(-1);
    if (operation) {
      const legs = [{ operation, inverse: false }];
      const reason = `${routeText(legs)} needs the grid ${fileNamesText(missingGrids(legs))}, which was not found.`;
      return new DatumflowError({ code: "missing-grid", reason, remedy: `Get the file, ${GET_GRID}; ${otherwise}.` });
    }
    const [from, to] = [source, target].map(({ vertical }) => vertical?.name ?? "ellipsoidal height");
    return new DatumflowError({
      code: "no-height-operation",
      reason: `No operation from ${from} to ${to} is known that covers the data.`,
      remedy: `Give a target without heights to keep Z as it is, ${otherwise}; --allow-ballpark only relabels Z.`,
    });
  }
}

function ellipsoidalPlan({ source, target, legs, hasZ }: HeightRequest, context: ChoiceContext): HeightPlan {
  const [from, to] = [source, target].map(isEllipsoidal);
  if (!from && !to) return KEPT;
  if (hasZ === true && !from)
    context.say(`Z is taken as the ellipsoidal height on ${datumLabel(source.datum)}, in metres.`);
  if (hasZ === true && !to)
    context.say(`Z comes out as the ellipsoidal height on ${datumLabel(target.datum)}, in metres.`);
  if (hasZ === true) warnIfHorizontal(legs, context);
  if (hasZ === false && source.ellipsoidalHeight && target.ellipsoidalHeight && legs.length > 0) context.say(NO_Z);
  return { changesZ: true, keepHeight: false, legs: [] };
}

function takeAsEllipsoidal({ source, target, geoid }: HeightRequest, { warn, say }: ChoiceContext): void {
  const compound = `${source.id ?? "CRS"}+${target.vertical?.id?.replace("EPSG:", "") ?? "HEIGHTS"}`;
  const advice = `If it is ${target.vertical?.name} already, give --from ${compound}.`;
  const taken = `Z is taken as the ellipsoidal height on ${datumLabel(source.datum)}, in metres.`;
  if (geoid !== undefined) say(taken);
  else if (sameEllipsoid(source.datum.ellipsoid, GRS80)) warn("z-taken-as-ellipsoidal", `${taken} ${advice}`);
  else {
    const reason = `${source.name} does not say what Z is, and heights on its datum are hardly ever ellipsoidal.`;
    throw new DatumflowError({
      code: "unknown-heights",
      reason,
      remedy: `Name the heights in the source CRS. ${advice}`,
    });
  }
}

export async function planHeights(request: HeightRequest, context: ChoiceContext): Promise<HeightPlan> {
  const { source, target, geoid, hasZ } = request;
  const [from, to] = [source.vertical, target.vertical];
  const isRelabelled = from && (to ? sameVerticalDatum(from, to) : !isEllipsoidal(target));
  if (geoid !== undefined && (isRelabelled || !(from ?? to))) {
    throw new UsageError({
      code: "unused-geoid",
      reason: "A geoid is given, but the two systems ask for no change of heights.",
      remedy:
        "Give a compound system such as EPSG:25832+7837 at one end and a 3D one at the other, or use the height stage.",
    });
  }
  if (!from && !to) return ellipsoidalPlan(request, context);
  if (hasZ === false && !isRelabelled) context.warn("no-heights", NO_Z);
  if (hasZ === false) return target.kind === "geocentric" ? ellipsoidalPlan(request, context) : KEPT;
  if (from && !to && hasZ === true && isRelabelled) context.say(`Z is kept as it is: ${from.name}.`);
  if (isRelabelled) return { ...KEPT, changesZ: to !== undefined && !sameVertical(from, to) };
  if (!from && !isEllipsoidal(source)) takeAsEllipsoidal(request, context);

  const planner = new HeightPlanner(request, context);
  const plan = (from && to && (await planner.byOffset(from, to))) ?? (await planner.byGeoids());
  if (plan) return plan;
  if (!request.allowBallpark) throw planner.refusal();
  context.warn("ballpark", "Heights are relabelled without any operation: they may be off by tens of metres.");
  return { ...KEPT, changesZ: true };
}
