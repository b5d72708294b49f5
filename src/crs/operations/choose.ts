// Picks the one operation of an input, says what a user should know about the choice, or refuses.
import { DatumflowError, type Problem } from "../../features/errors.js";
import type { Warn, Warning } from "../../features/ledger.js";
import type { Notes } from "../../features/notes.js";
import { WGS84 } from "../../geodesy/ellipsoid.js";
import { crsLabel } from "../format.js";
import { lookalikesOf } from "../likely.js";
import type { Crs, GeodeticDatum } from "../model.js";
import { areaText, degreesOutside, positionText, sizeOf, WORLD } from "./areas.js";
import { sameEllipsoid } from "./catalogue.js";
import { crossChecked } from "./cross-check.js";
import { accuracyText, datumLabel, fileNamesText, reportOf, routeText } from "./describe.js";
import { betterButLacking } from "./lacking.js";
import { noteHomeRoute, notePartialRoute } from "./local-routes.js";
import { gridsOf, stepsOf, type Leg } from "./model.js";
import { findPaths } from "./paths.js";
import { holdsAt, missingGrids, rankRoutes, type Candidate, type RankContext } from "./rank.js";
import { endsOf, requestedPaths, type Ends, type Folders, type Request } from "./requested.js";
import { missesUplift, usesVelocities, withUpliftError } from "./uplift.js";

export interface ChoiceOptions extends Request {
  /** In metres: a route that is stated to be worse is an error. */
  readonly accuracy?: number;
  readonly allowBallpark?: boolean;
}

export interface ChoiceContext extends Omit<RankContext, "isForced">, Folders, Notes {
  readonly areaCheck: boolean;
  /** The source and the target. */
  readonly systems: readonly Crs[];
}

export interface Choice {
  readonly legs: readonly Leg[];
  /** The other routes, best first. */
  readonly alternatives: readonly Candidate[];
}

export const GET_GRID =
  "and put it in a folder named by --grid-dir (gridDir) or DATUMFLOW_GRIDS; PROJ's grids are at https://cdn.proj.org";
const BALLPARK =
  "--allow-ballpark (allowBallpark: true) ignores the difference of datums, which can be hundreds of metres";

export function isBetter(one: Candidate, other: Candidate): boolean {
  return (one.accuracy ?? Infinity) < (other.accuracy ?? Infinity);
}

export function betterGridMissing({ legs }: Candidate): Warning {
  const files = fileNamesText(missingGrids(legs));
  const message = `${routeText(legs)} is better, but its grid is missing: get ${files}, ${GET_GRID}.`;
  return { code: "better-grid-missing", message };
}

function modelLeg({ legs }: Candidate): Leg | undefined {
  return legs.find(({ operation }) => operation.steps.some(({ kind }) => kind === "deformation-model"));
}

/** EPSG states one accuracy for all versions of a deformation model, but an old one lacks the later earthquakes. */
function isLaterModel(one: Candidate, other: Candidate): boolean {
  return (
    one.obstacle === "missing-grid" &&
    modelLeg(one)?.operation.superseded === false &&
    modelLeg(other)?.operation.superseded === true
  );
}

function missingGridProblem({ legs }: Candidate): Problem {
  const reason = `${routeText(legs)} needs the grid ${fileNamesText(missingGrids(legs))}, which was not found.`;
  return { code: "missing-grid", reason, remedy: `Get the file, ${GET_GRID}.` };
}

function noOperationProblem({ source, target }: Ends, all: readonly Candidate[], context: ChoiceContext): Problem {
  const unknown = [source, target].find(({ datum }) => !datum.id && !datum.toWgs84 && !datum.gridToWgs84);
  if (unknown) {
    const flag = unknown === source ? "--from" : "--to";
    const addDatum = sameEllipsoid(unknown.datum.ellipsoid, WGS84)
      ? " (in a PROJ string, +datum=WGS84 or +towgs84=0,0,0 says that the datum is WGS 84, or as good as)"
      : "";
    const alike = context.systems
      .filter(({ datum }) => datum === unknown.datum)
      .flatMap((crs) => lookalikesOf(crs, context.footprint.positions.at(0)));
    const offer = alike.length > 0 ? `its parameters are those of ${alike.slice(0, 3).map(crsLabel).join(", ")}; ` : "";
    return {
      code: "unknown-datum",
      reason: `The datum "${unknown.datum.name}" is not recognised and has no TOWGS84, so no datum shift ${unknown === source ? "from" : "to"} it is known.`,
      remedy: `Name the system by its code with ${flag} (${offer}\`datumflow crs\` searches), or give --grid or your own parameters${addDatum}; ${BALLPARK}.`,
    };
  }
  const lacking = all.find(({ obstacle, coverage }) => obstacle === "missing-grid" && coverage > 0);
  if (lacking) return missingGridProblem(lacking);
  const between = `from ${datumLabel(source.datum)} to ${datumLabel(target.datum)}`;
  const dated = all.find(({ obstacle, coverage }) => obstacle === "other-epoch" && coverage > 0);
  if (dated) {
    const epoch = dated.legs.find(({ operation }) => operation.validAt !== undefined)?.operation.validAt;
    return {
      code: "no-operation",
      reason: `The way ${between}, ${routeText(dated.legs)}, holds only for coordinates at epoch ${epoch}.`,
      remedy: `Give --epoch ${epoch} if they are, or move them there with --to-epoch; --operation "${reportOf(dated.legs).code}" uses it regardless.`,
    };
  }
  const remedy = `Give --operation, --grid or your own parameters in a datum-shift stage; ${BALLPARK}.`;
  const unusable = betterButLacking([source.id, target.id], context.footprint, null);
  if (unusable) return { code: "no-operation", reason: `The way ${between}, ${unusable}.`, remedy };
  const position = context.footprint.positions[0];
  const gap = ({ area }: Candidate): number => degreesOutside(area, ...position);
  const nearest = all
    .filter(({ area, obstacle }) => area && !obstacle)
    .sort((one, other) => gap(one) - gap(other))
    .at(0);
  if (!nearest?.area) {
    return { code: "no-operation", reason: `No operation ${between} is known.`, remedy };
  }
  const off = gridsOf(stepsOf(nearest.legs)).length > 0 ? "off the grid" : "outside the area";
  const where = context.footprint.fromData ? `the data, at ${positionText(...position)}` : "the systems' area";
  return {
    code: "no-operation",
    reason: `No operation ${between} covers ${where}: it is ${off} of the nearest, ${routeText(nearest.legs)} (${areaText(nearest.area)}).`,
    remedy: `Check the source CRS (--from). ${remedy}`,
  };
}

function shortfall(limit: number, legs: readonly Leg[], all: readonly Candidate[]): DatumflowError {
  const better = all.find(
    ({ accuracy, coverage, obstacle }) => obstacle && coverage > 0.5 && (accuracy ?? NaN) <= limit,
  );
  const missing = better ? missingGrids(better.legs) : [];
  const way =
    better &&
    `${routeText(better.legs)} would do, where it applies: ${missing.length > 0 ? `get ${fileNamesText(missing)}, ${GET_GRID}; then ` : ""}give --operation "${reportOf(better.legs).code}".`;
  return new DatumflowError({
    code: "accuracy-not-met",
    reason: `An accuracy of ${limit} m was asked for, but the operation is ${routeText(legs)}.`,
    remedy: way ?? "Ask for less with --accuracy; `datumflow explain` lists the operations.",
  });
}

export function checkAccuracy(limit: number | undefined, legs: readonly Leg[], all: readonly Candidate[] = []): void {
  if (limit !== undefined && (reportOf(legs).accuracy ?? Infinity) > limit) throw shortfall(limit, legs, all);
}

/** A grid is national if no wider one exists and it spans a good part of what the chosen operation does. */
export function isNational(candidate: Candidate, chosen: Candidate): boolean {
  if (modelLeg(candidate) ?? (missesUplift(chosen.legs) && usesVelocities(candidate.legs))) return true;
  // Two datums that both count as WGS 84 are joined everywhere, and no country's grid is a good part of the world.
  const isStopgap = chosen.legs.length > 1 && sizeOf(chosen.area) === sizeOf(WORLD);
  return !candidate.isRegional && (isStopgap || sizeOf(candidate.area) > sizeOf(chosen.area) / 10);
}

/** The best few that need different files, without those that have been superseded if there are others. */
function firstPerGrid(candidates: readonly Candidate[]): Candidate[] {
  const current = candidates.filter(({ legs }) => !legs.some(({ operation }) => operation.superseded));
  const all = current.length > 0 ? current : candidates;
  const files = all.map(({ legs }) => String(gridsOf(stepsOf(legs)).map(({ names }) => names[0])));
  return all.filter((_candidate, i) => files.indexOf(files[i]) === i).slice(0, 3);
}

function noteBetterRoutes(chosen: Candidate, all: readonly Candidate[], { footprint, warn, say }: ChoiceContext): void {
  const better = all.filter(
    (candidate) => candidate.coverage > 0 && (isBetter(candidate, chosen) || isLaterModel(candidate, chosen)),
  );
  const lacking = better.filter(
    (other) =>
      other.obstacle === "missing-grid" && other.coverage >= 0.9 * chosen.coverage && isNational(other, chosen),
  );
  // Near a border the boxes of two countries' grids both hold the data, and only the user knows which is right.
  for (const { code, message } of firstPerGrid(lacking).map(betterGridMissing)) warn(code, message);
  if (!footprint.fromData) return;
  // Chains of several grids are many and hardly ever wanted; `explain` lists them.
  const grids = better
    .filter(({ obstacle }) => obstacle === "regional-grid" || obstacle === "missing-grid")
    .filter(({ legs }) => gridsOf(stepsOf(legs)).length === 1);
  const regional = firstPerGrid(grids.filter((other) => other.coverage > 0.5 && !isNational(other, chosen)));
  const named = regional.map(({ legs, accuracy }) => {
    const files = gridsOf(stepsOf(legs)).map(({ names }) => names.slice(0, 2));
    return `${reportOf(legs).code} (${fileNamesText(files)}, ${accuracyText(accuracy)})`;
  });
  if (named.length > 0) say(`Regional grids that may fit, through --operation or --grid: ${named.join("; ")}.`);
}

function ballpark({ source, target }: Ends, warn: Warn): Leg[] {
  const name = `Ballpark from ${datumLabel(source.datum)} to ${datumLabel(target.datum)}, with no datum shift`;
  warn("ballpark", `${name}: positions may be off by hundreds of metres.`);
  const operation = { code: null, name, source: source.id, target: target.id, accuracy: null, area: WORLD, steps: [] };
  return [{ operation, inverse: false }];
}

function pick(all: readonly Candidate[], options: ChoiceOptions, takeAny: boolean): Candidate | undefined {
  const usable = all.filter(({ obstacle, coverage }) => !obstacle && (takeAny || coverage > 0));
  const meetsLimit = ({ accuracy, coverage }: Candidate): boolean =>
    coverage > 0.5 && (accuracy ?? Infinity) <= (options.accuracy ?? -1);
  return usable.find(meetsLimit) ?? usable.at(0);
}

export async function chooseRoute(
  datums: readonly [GeodeticDatum, GeodeticDatum],
  options: ChoiceOptions,
  context: ChoiceContext,
): Promise<Choice> {
  const ends = endsOf(datums, context.gridDirs);
  const ids = [ends.source.id, ends.target.id] as const;
  const requested = await requestedPaths(ends, options, context);
  const paths = requested ?? findPaths({ source: ids[0], target: ids[1], extra: ends.links });
  const all = await rankRoutes(withUpliftError(paths, context.footprint, context.epoch), ids, {
    ...context,
    isForced: requested !== undefined,
  });
  const first = pick(all, options, requested !== undefined);
  if (!first) {
    if (requested) throw new DatumflowError(missingGridProblem(all[0]));
    const mistake = context.areaCheck ? context.footprint.diagnose() : undefined;
    if (mistake || !options.allowBallpark) {
      throw new DatumflowError(mistake ?? context.footprint.suspicion ?? noOperationProblem(ends, all, context));
    }
    const legs = ballpark(ends, context.warn);
    checkAccuracy(options.accuracy, legs, all);
    return { legs, alternatives: all };
  }
  const chosen = requested ? first : await crossChecked(first, all, context);
  checkAccuracy(options.accuracy, chosen.legs, all);
  if (!requested) noteBetterRoutes(chosen, all, context);
  if (!requested && chosen === first && context.footprint.fromData) {
    await noteHomeRoute(chosen, all, context);
    await notePartialRoute(chosen, all, context);
  }
  const lacking = requested ? undefined : betterButLacking(ids, context.footprint, chosen.accuracy);
  if (lacking) context.warn("better-method-missing", `A better operation exists: ${lacking}.`);
  for (const { operation } of chosen.legs.filter((leg) => !holdsAt(leg.operation, context.epoch))) {
    context.warn("other-epoch", `${operation.name} holds only for coordinates at epoch ${operation.validAt}.`);
  }
  return { legs: chosen.legs, alternatives: all.filter((candidate) => candidate !== chosen) };
}
