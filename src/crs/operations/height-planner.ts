// Chooses the geoids and offsets that take heights from one system to another.
import { DatumflowError, UsageError } from "../../features/errors.js";
import { GRS80 } from "../../geodesy/ellipsoid.js";
import type { Crs, GeodeticDatum, VerticalCrs } from "../model.js";
import { parseCrsText } from "../parse.js";
import { datumOfId } from "../registry/datums.js";
import { DATUMS } from "../registry/tables.js";
import { WORLD } from "./areas.js";
import { edgesAt, sameEllipsoid } from "./catalogue.js";
import { chooseRoute, GET_GRID, type Choice, type ChoiceContext } from "./choose.js";
import { datumLabel, fileNamesText, routeText } from "./describe.js";
import { openGridOf } from "./grid-steps.js";
import { geoidChains, geoidsOf, isGeoid, offsetChains, reversedLegs } from "./height-chains.js";
import { isHorizontalOnly, routeAccuracy, stepsOf, type CoordinateOperation, type Leg, type Step } from "./model.js";
import { checkHolds, verticalDatumName, type OwnGeoid } from "./own-heights.js";
import { gridFinder } from "../../grids/find.js";
import { coverageOf, missingGrids, withGridsFound } from "./rank.js";

export interface HeightEnds {
  readonly source: Crs;
  readonly target: Crs;
  /** The route of the positions. */
  readonly legs: readonly Leg[];
}

export interface HeightRoute {
  readonly heightSteps: readonly Step[];
  /** The geoids and vertical offsets, and any shift of ellipsoidal heights that is not that of the positions. */
  readonly legs: readonly Leg[];
}

export function warnIfHorizontal(legs: readonly Leg[], { warn }: ChoiceContext): void {
  const flat = legs.find(({ operation }) => operation.steps.some(isHorizontalOnly));
  if (!flat) return;
  const consequence = "ellipsoidal heights pass through it unchanged, and may be off by tens of metres";
  warn(
    "horizontal-only",
    `${flat.operation.name} shifts positions only: ${consequence}. Choose a Helmert with --operation if Z matters.`,
  );
}

function carriesHeights(legs: readonly Leg[]): boolean {
  return !stepsOf(legs).some((step) => isHorizontalOnly(step) || step.kind === "offset");
}

/** 2 for one of the job's own datums, 1 for a datum one operation away from them, else 0. */
function closeness(datum: string, own: readonly (string | undefined)[]): number {
  if (own.includes(datum)) return 2;
  return Number(edgesAt(datum).some(({ source, target }) => own.includes(source) || own.includes(target)));
}

function alone(operation: CoordinateOperation): Leg[] {
  return [{ operation, inverse: false }];
}

function isSame(one: GeodeticDatum, other: GeodeticDatum): boolean {
  return one === other || (!!one.id && one.id === other.id);
}

export class HeightPlanner {
  /** The routes that would do if their grids were found. */
  private readonly lacking: Leg[][] = [];

  constructor(
    private readonly ends: HeightEnds,
    private readonly own: { readonly geoid?: OwnGeoid; readonly offsets?: CoordinateOperation },
    private readonly context: ChoiceContext,
  ) {}

  /** One offset, else the geoids of both ends, else offsets through hubs, else a geoid and offsets. */
  async plan(): Promise<HeightRoute | undefined> {
    const [from, to] = [this.ends.source.vertical, this.ends.target.vertical];
    const { geoid, offsets } = this.own;
    const chains = from && to && !geoid ? offsetChains(from.datum.id ?? "", to.datum.id ?? "", offsets) : [];
    if (offsets) return chains.length > 0 ? this.byOffsets(chains) : this.byGeoids(true);
    const direct = (await this.byOffsets(chains.filter((legs) => legs.length === 1))) ?? (await this.byGeoids(false));
    if (direct) return direct;
    const missed = this.lacking.at(-1);
    const detour = (await this.byOffsets(chains.filter((legs) => legs.length > 1))) ?? (await this.byGeoids(true));
    if (detour && missed) this.warnOfMissing(missed);
    return detour;
  }

  private warnOfMissing(legs: readonly Leg[]): void {
    const files = fileNamesText(missingGrids(legs));
    const message = `${routeText(legs)} is more direct, but its grid is missing: get ${files}, ${GET_GRID}.`;
    this.context.warn("better-grid-missing", message);
  }

  /**
   * The usable route that covers most; then one whose geoid lies on the ellipsoid of the job's ellipsoidal heights, the
   * shortest, one on a datum of the job, the most accurate, and the newest.
   */
  private async best(routes: readonly Leg[][]): Promise<Leg[] | undefined> {
    const { source, target } = this.ends;
    const ellipsoid = [source, target].find(({ vertical }) => !vertical)?.datum.ellipsoid;
    const rated = [];
    for (const route of routes) {
      const find = gridFinder(this.context.gridDirs);
      const legs = route.map((leg) => ({ ...leg, operation: withGridsFound(leg.operation, find) }));
      const coverage = await coverageOf(legs, this.context.footprint);
      const [{ operation: first }] = legs;
      const isForeign = !!ellipsoid && isGeoid(first) && !sameEllipsoid(datumOfId(first.source).ellipsoid, ellipsoid);
      const isOwn = closeness(first.source, [source.datum.id, target.datum.id]);
      const keys = [-coverage, Number(isForeign), legs.length, -isOwn, routeAccuracy(legs) ?? Number.MAX_VALUE];
      if (coverage > 0) rated.unshift({ legs, isForeign, keys });
    }
    rated.sort((one, other) => one.keys.map((key, i) => key - other.keys[i]).find((gap) => gap !== 0) ?? 0);
    const usable = rated.find(({ legs }) => missingGrids(legs).length === 0);
    if (!usable && rated.length > 0) this.lacking.push(rated[0].legs);
    if (usable?.isForeign && !rated[0].isForeign) this.warnOfMissing(rated[0].legs);
    for (const { operation } of usable?.legs ?? []) {
      const [step] = operation.steps;
      if (step.kind !== "height-grid" || !operation.code) continue;
      checkHolds(await openGridOf("vertical", step), isGeoid(operation) ? "geoid" : "offsets");
    }
    return usable?.legs;
  }

  /**
   * The datum above whose ellipsoid a file that names none is taken to lie: the one that the registry pairs with these
   * heights, else that of the compound system, unless that is a classical datum and the other end is not.
   */
  private ownGeoidDatum(compound: Crs, listed: readonly CoordinateOperation[]): GeodeticDatum {
    const { source, target } = this.ends;
    const ends = compound === source ? [source.datum, target.datum] : [target.datum, source.datum];
    const ids = ends.map(({ id }) => id);
    const nearest = Math.max(1, ...listed.map((geoid) => closeness(geoid.source, ids)));
    const paired = listed
      .filter((geoid) => closeness(geoid.source, ids) === nearest)
      .map((one) => datumOfId(one.source));
    const modern = paired.findLast(({ ellipsoid }) => sameEllipsoid(ellipsoid, ends[1].ellipsoid)) ?? paired.at(-1);
    return modern ?? ends.find(({ ellipsoid }) => sameEllipsoid(ellipsoid, GRS80)) ?? compound.datum;
  }

  /** The user's geoid, and offsets after it if it is known to give other heights than `vertical`. */
  private async byOwnGeoid(geoid: OwnGeoid, vertical: VerticalCrs, compound: Crs): Promise<Leg[] | undefined> {
    const { file, step, from, to } = geoid;
    const { id = "" } = vertical.datum;
    const named = geoid.listed.filter(({ target }) => target === id).map(alone);
    if (named.length > 0 && !this.own.offsets) return (await this.best(named)) ?? named[0];
    const datum = from ? datumOfId(from) : this.ownGeoidDatum(compound, geoidsOf(id));
    const common = { code: null, name: `Geoid ${file}`, source: datum.id ?? "", accuracy: null, area: WORLD };
    const onward = to === undefined ? undefined : await this.best(offsetChains(to, id, this.own.offsets));
    if (to && onward) return [...alone({ ...common, target: to, steps: [step] }), ...onward];
    if (this.own.offsets) return undefined;
    this.context.say(`${file} is taken as the geoid for ${vertical.name}, on the ellipsoid of ${datumLabel(datum)}.`);
    if (to && to !== id && DATUMS.get(id)) {
      const finding = `${file} is a geoid for ${verticalDatumName(to)}, and no way from there to ${vertical.name} is known`;
      this.context.warn("geoid-of-other-heights", `${finding}: Z is off by the difference. Check --geoid and the CRS.`);
    }
    return alone({ ...common, target: id, steps: [step] });
  }

  /** From ellipsoidal heights on the first operation's source datum to those of `compound`. */
  private async geoidRoute(compound: Crs, vertical: VerticalCrs, mayChain: boolean): Promise<Leg[] | undefined> {
    const { source, target } = this.ends;
    const { geoid, offsets } = this.own;
    const { id = "" } = vertical.datum;
    const isFor = (end: Crs): boolean => geoid?.to !== undefined && geoid.to === end.vertical?.datum.id;
    // Between two compound systems, a geoid that does not say otherwise is the target's.
    const holder = !target.vertical || (isFor(source) && !isFor(target)) ? source : target;
    if (geoid && (compound === holder || geoid.listed.some((listed) => listed.target === id))) {
      return this.byOwnGeoid(geoid, vertical, compound);
    }
    if (offsets) return this.best(geoidChains(id, offsets));
    const lackingBefore = this.lacking.length;
    const direct = await this.best(geoidsOf(id).map(alone));
    // Heights that have a geoid of their own wait for its file.
    return direct ?? (mayChain && this.lacking.length === lackingBefore ? this.best(geoidChains(id)) : undefined);
  }

  private choose(from: GeodeticDatum, to: GeodeticDatum): Promise<Choice> {
    return chooseRoute([from, to], {}, { ...this.context, say: () => undefined, warn: () => undefined });
  }

  private async route(from: GeodeticDatum, to: GeodeticDatum): Promise<readonly Leg[]> {
    const { source, target, legs } = this.ends;
    if (isSame(from, source.datum) && isSame(to, target.datum)) return legs;
    return isSame(from, to) ? [] : (await this.choose(from, to)).legs;
  }

  /** A shift of positions alone would leave the height on the first ellipsoid, tens of metres from the second. */
  private async ellipsoidalRoute(from: GeodeticDatum, to: GeodeticDatum): Promise<readonly Leg[]> {
    const legs = await this.route(from, to);
    if (carriesHeights(legs) || sameEllipsoid(from.ellipsoid, to.ellipsoid)) return legs;
    const { legs: chosen, alternatives } = await this.choose(from, to);
    const usable = alternatives.filter(({ obstacle, coverage }) => !obstacle && coverage > 0);
    const spatial = [chosen, ...usable.map((other) => other.legs)].find(carriesHeights);
    if (spatial) return spatial;
    throw new DatumflowError({
      code: "no-height-operation",
      reason: `The heights must pass from the ellipsoid of ${datumLabel(from)} to that of ${datumLabel(to)}, but ${routeText(legs)} shifts positions only.`,
      remedy:
        "Give the ellipsoidal heights in a system on the geoid's datum, or name another geoid with --geoid (geoid).",
    });
  }

  /**
   * The datum in whose positions an offset is looked up. Datums on one ellipsoid are too close for that to matter, and
   * beside a geoid the positions stay the geoid's, as in EPSG:9499 and PROJ.
   */
  private lookUpDatum([step]: readonly Step[], current: GeodeticDatum, geoid?: GeodeticDatum): GeodeticDatum {
    if ("systems" in step) return parseCrsText(step.systems[0]).datum;
    if (geoid) return geoid;
    const isTied = (current.id ?? current.toWgs84 ?? current.gridToWgs84) !== undefined;
    const stated = step.kind === "height-grid" && step.datum && isTied ? datumOfId(step.datum) : current;
    return sameEllipsoid(stated.ellipsoid, current.ellipsoid) ? current : stated;
  }

  /** Applies offsets, while the positions go from one datum to another by way of those that the offsets need. */
  private async offsetSteps(
    legs: readonly Leg[],
    from: GeodeticDatum,
    to: GeodeticDatum,
    geoid?: GeodeticDatum,
  ): Promise<Step[]> {
    const steps: Step[] = [];
    let current = from;
    for (const leg of legs) {
      const datum = this.lookUpDatum(leg.operation.steps, current, geoid);
      if (!isSame(datum, current)) steps.push(...stepsOf(await this.route(current, datum), true));
      steps.push(...stepsOf([leg]));
      current = datum;
    }
    return [...steps, ...stepsOf(await this.route(current, to), true)];
  }

  private async byOffsets(chains: readonly Leg[][]): Promise<HeightRoute | undefined> {
    const legs = await this.best(chains);
    return legs && { legs, heightSteps: await this.offsetSteps(legs, this.ends.source.datum, this.ends.target.datum) };
  }

  private async byGeoids(mayChain: boolean): Promise<HeightRoute | undefined> {
    const { source, target } = this.ends;
    if (this.own.offsets && source.vertical && target.vertical) return undefined;
    const lackingBefore = this.lacking.length;
    const up = source.vertical ? await this.geoidRoute(source, source.vertical, mayChain) : [];
    const down = target.vertical ? await this.geoidRoute(target, target.vertical, mayChain) : [];
    // Do not ask the user to fetch the source's or target's geoid if the other of the two has none at all.
    if (this.lacking.length - lackingBefore < Number(!up) + Number(!down)) this.lacking.length = lackingBefore;
    if (!up || !down) return undefined;
    const datumOf = (geoid: Leg | undefined, end: Crs): GeodeticDatum =>
      geoid?.operation.source ? datumOfId(geoid.operation.source) : end.datum;
    const [first, second] = [datumOf(up.at(0), source), datumOf(down.at(0), target)];
    const ellipsoidal = await this.ellipsoidalRoute(first, second);
    warnIfHorizontal(ellipsoidal, this.context);
    const heightSteps = [
      ...(up.length > 0 ? await this.offsetSteps(reversedLegs(up.slice(1)), source.datum, first, first) : []),
      ...stepsOf([...reversedLegs(up.slice(0, 1)), ...ellipsoidal, ...down.slice(0, 1)]),
      ...(down.length > 0 ? await this.offsetSteps(down.slice(1), second, target.datum, second) : []),
    ];
    // The accuracy of the heights rests on this shift too.
    const isOwnWay = stepsOf(ellipsoidal).length > 0 && routeText(ellipsoidal) !== routeText(this.ends.legs);
    return { heightSteps, legs: [...reversedLegs(up), ...(isOwnWay ? ellipsoidal : []), ...down] };
  }

  refusal(): DatumflowError {
    const { source, target } = this.ends;
    const { offsets } = this.own;
    const isPair = source.vertical && target.vertical;
    const otherwise = isPair
      ? "or name a grid of offsets with --height-grid (heightGrid)"
      : "or name a geoid file with --geoid (geoid)";
    const legs = this.lacking.at(-1);
    if (legs) {
      const reason = `${routeText(legs)} needs the grid ${fileNamesText(missingGrids(legs))}, which was not found.`;
      return new DatumflowError({ code: "missing-grid", reason, remedy: `Get the file, ${GET_GRID}; ${otherwise}.` });
    }
    const [from, to] = [source, target].map(({ vertical }) => vertical?.name ?? "ellipsoidal height");
    if (offsets) {
      const joined = [offsets.source, offsets.target].map(verticalDatumName).join(" and ");
      return new UsageError({
        code: "operation-does-not-fit",
        reason: `${offsets.name} join ${joined}, and give no way from ${from} to ${to} that covers the data.`,
        remedy: "Check the heights of --from and --to, and that the file covers the data.",
      });
    }
    return new DatumflowError({
      code: "no-height-operation",
      reason: `No operation from ${from} to ${to} is known that covers the data.`,
      remedy: `Give a target without heights to keep Z as it is, ${otherwise}; --allow-ballpark only relabels Z.`,
    });
  }
}
