// Orders the routes between two datums: the most accurate usable one that covers the data, else the one that covers most.
import { DEGREE } from "../../geodesy/operation.js";
import { gridFinder, type GridFinder } from "../../grids/find.js";
import { FORMERLY_ETRS89, WGS84_DATUM } from "../registry/datums.js";
import type { Area } from "../model.js";
import { Recent } from "../recent.js";
import { overlapOf, sizeOf, widened, WORLD, type Position } from "./areas.js";
import { isGlobalFrame } from "./catalogue.js";
import { routeAccuracy, gridsOf, hubsOf, needsEpoch, stepsOf, type CoordinateOperation, type Leg } from "./model.js";
import { gridCoverage } from "./grid-steps.js";
import { usesVelocities } from "./uplift.js";
import type { Footprint } from "../checks/footprint.js";

/** Why a route is not taken unless it is asked for. */
export type Obstacle = "missing-grid" | "regional-grid" | "other-epoch" | "needs-epoch" | "ignores-plate-motion";

export interface Candidate {
  readonly legs: readonly Leg[];
  readonly accuracy: number | null;
  readonly area: Area | undefined;
  /** The share of the footprint's positions that it covers. */
  coverage: number;
  obstacle?: Obstacle;
  /** Whether a wider grid joins the same datums, found or not. */
  isRegional?: boolean;
}

export interface RankContext {
  readonly footprint: Footprint;
  readonly gridDirs: readonly string[];
  /** The epoch at which the frame changes: a decimal year, or each feature's own. */
  readonly epoch: number | "varies" | undefined;
  /** The user has named the operation or grid, so only a missing file rules it out. */
  readonly isForced: boolean;
}

const ITRF96 = "EPSG:6654";

/** Years within which a set of parameters for one epoch is taken to hold. */
const SAME_EPOCH = 0.05;

export function holdsAt({ validAt }: CoordinateOperation, epoch: RankContext["epoch"]): boolean {
  return validAt === undefined || (typeof epoch === "number" && Math.abs(epoch - validAt) <= SAME_EPOCH);
}

export function withGridsFound(operation: CoordinateOperation, find: GridFinder): CoordinateOperation {
  const steps = operation.steps.map((step) =>
    "names" in step ? { ...step, path: step.path ?? find(step.names) } : step,
  );
  return { ...operation, steps };
}

export function missingGrids(legs: readonly Leg[]): string[][] {
  return gridsOf(stepsOf(legs)).flatMap(({ names, path }) => (path === undefined ? [[...names]] : []));
}

export function usesGrid({ legs }: Candidate): boolean {
  return legs.some(({ operation }) => operation.steps.some((step) => "names" in step));
}

/** Where a datum counts as WGS 84, a route through a third datum cannot be more accurate. */
function withoutHubsIfNull(paths: readonly Leg[][]): readonly Leg[][] {
  const direct = paths.filter((legs) => legs.length === 1);
  const isNull = ([{ operation }]: Leg[]): boolean => operation.steps.length === 0 && operation.target === WGS84_DATUM;
  return direct.some(isNull) ? direct : paths;
}

/** A chain that is followed by the inverse of its own last grid. */
function turnsBack(legs: readonly Leg[]): boolean {
  const files = legs.flatMap(({ operation }) => [...new Set(gridsOf(operation.steps).map(({ names }) => names[0]))]);
  return new Set(files).size < files.length;
}

/** ESRI's datums, and PROJ's chains of WGS 84 realizations, are no short cut where EPSG has a way of its own. */
function withoutForeignHubs(paths: readonly Leg[][]): readonly Leg[][] {
  const isForeign = (legs: Leg[]): boolean =>
    hubsOf(legs).some((hub) => hub.startsWith("ESRI:")) ||
    (legs.length > 1 && legs.some(({ operation }) => operation.code?.startsWith("PROJ:WGS_84_")));
  return paths.every(isForeign) ? paths : paths.filter((legs) => !isForeign(legs));
}

/** A route that passes through another name of ETRS89 to no effect, such as from Macedonia by way of Finland. */
function idlesInHub(legs: readonly Leg[]): boolean {
  return hubsOf(legs).some((hub, i) => hub in FORMERLY_ETRS89 && stepsOf(legs.slice(i, i + 2)).length === 0);
}

/** New Zealand's models start from ITRF96 as LINZ reaches it (EPSG:9079 to 9083), a decimetre from the IERS's. */
function withoutWorldSetsToModel(paths: readonly Leg[][]): readonly Leg[][] {
  const isModel = ({ operation }: Leg): boolean => operation.steps.some(({ kind }) => kind === "deformation-model");
  const joinsAtItrf96 = (legs: Leg[]): boolean =>
    legs.some(isModel) &&
    hubsOf(legs).includes(ITRF96) &&
    legs.some(
      ({ operation }) =>
        [operation.source, operation.target].includes(ITRF96) && sizeOf(operation.area) === sizeOf(WORLD),
    );
  return paths.every(joinsAtItrf96) ? paths : paths.filter((legs) => !joinsAtItrf96(legs));
}

function shareInside(area: Area | undefined, footprint: Footprint): number {
  return footprint.countIn(area) / footprint.positions.length;
}

/** Of some positions, those at which each grid has values. Many routes share a grid and an area. */
type Covered = Map<readonly Position[], Map<string, readonly Position[]>>;

function coveredAmong(
  positions: readonly Position[],
  covers: (longitude: number, latitude: number) => boolean,
): readonly Position[] {
  let first = 0;
  while (first < positions.length && covers(positions[first][0] * DEGREE, positions[first][1] * DEGREE)) first++;
  return first === positions.length ? positions : positions.filter((at) => covers(at[0] * DEGREE, at[1] * DEGREE));
}

async function coverageIn(
  area: Area | undefined,
  legs: readonly Leg[],
  footprint: Footprint,
  covered: Covered = new Map(),
): Promise<number> {
  let positions = footprint.positionsIn(area);
  for (const step of footprint.fromData ? stepsOf(legs) : []) {
    if (!("names" in step) || step.path === undefined) continue;
    const known = covered.get(positions) ?? new Map<string, readonly Position[]>();
    covered.set(positions, known);
    const key = "systems" in step ? JSON.stringify(step) : `${step.kind} ${step.path}`;
    positions = known.get(key) ?? coveredAmong(positions, await gridCoverage(step));
    known.set(key, positions);
  }
  return positions.length / footprint.positions.length;
}

/** A grid's box also holds cells without data; with `margin`, its nodes beyond the box count too. */
export function coverageOf(legs: readonly Leg[], footprint: Footprint, margin = 0): Promise<number> {
  return coverageIn(overlapOf(legs.map(({ operation }) => widened(operation.area, margin))), legs, footprint);
}

function isWider(one: Candidate, other: Candidate): boolean {
  if (!one.area || !other.area || sizeOf(one.area) < 1.5 * sizeOf(other.area)) return false;
  return sizeOf(overlapOf([one.area, other.area])) > 0.9 * sizeOf(other.area);
}

/** EPSG's boxes overlap the neighbours, so a state's grid may seem to cover data that it was never fitted to. */
function markRegionalGrids(candidates: readonly Candidate[]): void {
  // The Nordic countries share one velocity grid, and each has its own operation.
  const grids = candidates.filter((candidate) => usesGrid(candidate) && !usesVelocities(candidate.legs));
  // Thousands of routes in North America share some dozens of areas.
  const byArea = new Map<string, Candidate[]>();
  for (const candidate of grids) {
    const key = String(candidate.area);
    byArea.set(key, byArea.get(key) ?? []);
    byArea.get(key)?.push(candidate);
  }
  const groups = [...byArea.values()];
  const found = groups.filter((group) => group.some(({ obstacle }) => obstacle !== "missing-grid"));
  for (const group of groups) {
    const [isRegional, isDisplaced] = [groups, found].map((others) => others.some(([one]) => isWider(one, group[0])));
    for (const candidate of group) {
      candidate.isRegional = isRegional;
      if (isDisplaced) candidate.obstacle ??= "regional-grid";
    }
  }
}

function markEpochObstacles(
  candidates: readonly Candidate[],
  ends: readonly string[],
  epoch: RankContext["epoch"],
): void {
  const dated = candidates.filter(({ legs }) => !legs.every(({ operation }) => holdsAt(operation, epoch)));
  // Plain WGS 84 is good to 2 m only, so a set for one epoch will do where it is the only way (SIRGAS-Chile).
  if (dated.length < candidates.length || !ends.includes(WGS84_DATUM)) {
    for (const candidate of dated) candidate.obstacle = "other-epoch";
  }
  const open = candidates.filter(({ obstacle }) => !obstacle);
  const timed = open.filter(({ legs }) => needsEpoch(stepsOf(legs)));
  if (ends.some(isGlobalFrame) && timed.length > 0) {
    for (const candidate of open) {
      if (hubsOf(candidate.legs).includes(WGS84_DATUM)) candidate.obstacle = "ignores-plate-motion";
    }
  } else if (epoch === undefined && timed.length < open.length) {
    for (const candidate of timed) candidate.obstacle = "needs-epoch";
  }
}

/** Among routes that cover as much. After the accuracy, ties are broken as PROJ does. */
function rankKeys({ legs, accuracy, area }: Candidate): number[] {
  const operations = legs.map(({ operation }) => operation);
  return [
    accuracy ?? Number.MAX_VALUE,
    Number(operations.some(({ superseded }) => superseded)),
    legs.length,
    -hubsOf(legs).filter(isGlobalFrame).length,
    // Whoever takes GDA94 or NAD83 as WGS 84 expects the same numbers in every state.
    Number(stepsOf(legs).length > 0),
    // The box of a set for the sea also holds the coast.
    Number(operations.some(({ offshore }) => offshore)),
    sizeOf(area),
    gridsOf(stepsOf(legs)).length,
    stepsOf(legs).length,
    nameOf(legs).length,
  ];
}

function nameOf(legs: readonly Leg[]): string {
  return legs.map(({ operation }) => operation.name).join();
}

/** The last resort is the later name, which is the higher variant: "(4)" before "(3)". */
function ranked(candidates: readonly Candidate[]): Candidate[] {
  return candidates
    .map((candidate) => ({ candidate, keys: rankKeys(candidate), name: nameOf(candidate.legs) }))
    .sort(
      (one, other) =>
        one.keys.map((key, i) => key - other.keys[i]).find((gap) => gap !== 0) ??
        Number(one.name < other.name) - Number(one.name > other.name),
    )
    .map(({ candidate }) => candidate);
}

function candidateOf(legs: readonly Leg[]): Candidate {
  return { legs, accuracy: routeAccuracy(legs), area: overlapOf(legs.map((leg) => leg.operation.area)), coverage: 0 };
}

/** Degrees by which grids may reach beyond EPSG's box for them. */
const GRID_MARGIN = 1;

/** What can be said of the routes between two datums without any data, and so serves all inputs of a job. */
interface Routes {
  /** Best first. */
  readonly candidates: readonly Candidate[];
  /** By the index of `candidates`: where it may have an effect, and the names of each grid that is yet to be found. */
  readonly needs: readonly { readonly reach: Area | undefined; readonly grids: readonly (readonly string[])[] }[];
  /** The results of `withObstacles`, by all that it is given. */
  readonly marked: Recent<readonly Candidate[]>;
}

const knownRoutes = new WeakMap<readonly Leg[][], Routes>();

function routesOf(paths: readonly Leg[][]): Routes {
  const candidates = ranked(paths.map(candidateOf));
  const needs = candidates.map((candidate) => ({
    reach: candidate.area && widened(candidate.area, usesGrid(candidate) ? GRID_MARGIN : 0),
    grids: missingGrids(candidate.legs),
  }));
  return { candidates, needs, marked: new Recent() };
}

function sensibleRoutes(paths: readonly Leg[][]): Routes {
  const routes =
    knownRoutes.get(paths) ??
    routesOf(
      withoutWorldSetsToModel(withoutForeignHubs(withoutHubsIfNull(paths))).filter(
        (legs) => !turnsBack(legs) && !idlesInHub(legs),
      ),
    );
  knownRoutes.set(paths, routes);
  return routes;
}

/** Those that are near the data get their grids and obstacles. */
function withObstacles(
  candidates: readonly Candidate[],
  isNear: readonly boolean[],
  find: GridFinder,
  ends: readonly string[],
  { epoch, isForced }: Pick<RankContext, "epoch" | "isForced">,
): Candidate[] {
  const located = new Map<CoordinateOperation, CoordinateOperation>();
  const locate = ({ operation, inverse }: Leg): Leg => {
    const found = located.get(operation) ?? withGridsFound(operation, find);
    located.set(operation, found);
    return { operation: found, inverse };
  };
  const all = candidates.map((candidate, i): Candidate => {
    if (!isNear[i]) return candidate;
    const legs = candidate.legs.map(locate);
    return { ...candidate, legs, obstacle: missingGrids(legs).length > 0 ? "missing-grid" : undefined };
  });
  if (!isForced) {
    const near = all.filter((_candidate, i) => isNear[i]);
    markRegionalGrids(near);
    markEpochObstacles(near, ends, epoch);
  }
  return all;
}

/** Every route, best first, with its grids looked for if it comes near the data. */
export async function rankRoutes(
  paths: readonly Leg[][],
  ends: readonly [string, string],
  context: RankContext,
): Promise<Candidate[]> {
  const { footprint, gridDirs, epoch, isForced } = context;
  const { candidates, needs, marked } = isForced ? routesOf(paths) : sensibleRoutes(paths);
  const find = gridFinder(gridDirs);
  const isNear = needs.map(({ reach }) => isForced || footprint.countIn(reach) > 0);
  const files = needs.map(({ grids }, i) => (isNear[i] ? grids.map(find) : 0));
  const all = marked
    .get(JSON.stringify([ends, epoch, files]), () => withObstacles(candidates, isNear, find, ends, context))
    .map(({ legs, accuracy, area, obstacle, isRegional }): Candidate => {
      return { legs, accuracy, area, coverage: 0, obstacle, isRegional };
    });
  const near = all.filter((_candidate, i) => isNear[i]);
  const covered: Covered = new Map();
  for (const candidate of near) {
    candidate.coverage =
      candidate.obstacle || !usesGrid(candidate)
        ? shareInside(candidate.area, footprint)
        : await coverageIn(candidate.area, candidate.legs, footprint, covered);
  }
  const open = near.filter(({ obstacle }) => !obstacle);
  if (footprint.fromData && open.every(({ coverage }) => coverage === 0)) {
    for (const grid of open.filter(usesGrid)) grid.coverage = await coverageOf(grid.legs, footprint, GRID_MARGIN);
  }
  return all.sort((one, other) => other.coverage - one.coverage);
}
