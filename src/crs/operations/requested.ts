// The routes that a user asks for: by code, by name, by a grid file or by parameters.
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { DatumflowError, UsageError } from "../../features/errors.js";
import { WGS84 } from "../../geodesy/ellipsoid.js";
import { findGrid } from "../../grids/find.js";
import { datumOfId, WGS84_DATUM } from "../registry/datums.js";
import { hasNullGrid, type GeodeticDatum } from "../model.js";
import { WORLD } from "./areas.js";
import { edgeOf, hasGridNamed, operationByCode, operationsWithGrid, type DatumEdge } from "./catalogue.js";
import { IGNORED_NOTES, type Notes } from "../../features/notes.js";
import { datumLabel } from "./describe.js";
import { LACKING, lackingText } from "./lacking.js";
import { stepsOf, type CoordinateOperation, type Leg, type Step } from "./model.js";
import { norwegianOperation, NORWEGIAN_NAMES } from "./norway.js";
import { ownGrid } from "./own-grid.js";
import { ownStep, type OwnParameters } from "./own-parameters.js";
import { findPaths, linkPaths } from "./paths.js";

export interface Request extends OwnParameters {
  /** A code such as "EPSG:1776", several joined by "+", or a name such as "offshore-norway". */
  readonly operation?: string | number;
  /** A grid file: a path, or a name to look for in the grid folders. */
  readonly grid?: string;
  readonly gridInverse?: boolean;
}

interface End {
  readonly id: string;
  readonly datum: GeodeticDatum;
}

export interface Ends {
  readonly source: End;
  readonly target: End;
  /** The ways to WGS 84 that the texts of unrecognised datums give. */
  readonly links: readonly DatumEdge[];
}

export interface Folders {
  readonly baseDir?: string;
  readonly gridDirs: readonly string[];
}

const REQUEST_KEYS = ["operation", "grid", "helmert", "molodensky", "offset"] as const;

export function requestKeys(request: Request): string[] {
  return REQUEST_KEYS.filter((key) => request[key] !== undefined);
}

export function findGridFile(file: string, { baseDir = ".", gridDirs }: Folders): string {
  const direct = resolve(baseDir, file);
  const path = existsSync(direct) ? direct : findGrid([file], gridDirs);
  if (path !== undefined) return path;
  const remedy = "Check its path, or name its folder with --grid-dir (gridDir).";
  throw new DatumflowError({ code: "missing-grid", reason: `The grid ${file} was not found.`, remedy });
}

function unlisted(name: string, source: string, target: string, ...steps: Step[]): CoordinateOperation {
  return { code: null, name, source, target, accuracy: null, area: WORLD, steps };
}

function linkOf({ id, datum }: End, gridDirs: readonly string[]): DatumEdge[] {
  const { toWgs84, gridToWgs84, name, ellipsoid } = datum;
  if (hasNullGrid(datum))
    return [edgeOf(unlisted(`${name} taken as WGS 84 by its +nadgrids=@null`, id, WGS84_DATUM), "link")];
  if (gridToWgs84 !== undefined) {
    const file = gridToWgs84.replace(/^@/, "");
    const path = existsSync(file) ? resolve(file) : findGrid([file], gridDirs);
    return [
      edgeOf(
        unlisted(`${name} to WGS 84 by its +nadgrids`, id, WGS84_DATUM, { kind: "grid", names: [file], path }),
        "link",
      ),
    ];
  }
  if (!toWgs84) return [];
  const [tx, ty, tz, rx = 0, ry = 0, rz = 0, scale = 0] = toWgs84;
  const parameters = {
    translation: [tx, ty, tz],
    rotation: [rx, ry, rz],
    scale,
    convention: "position-vector",
  } as const;
  const step: Step = { kind: "helmert", parameters, source: ellipsoid, target: WGS84 };
  return [edgeOf(unlisted(`${name} to WGS 84 by its TOWGS84`, id, WGS84_DATUM, step), "link")];
}

export function endsOf(datums: readonly [GeodeticDatum, GeodeticDatum], gridDirs: readonly string[]): Ends {
  const [source, target] = datums.map((datum, i) => ({ id: datum.id ?? `unrecognised ${i}`, datum }));
  return { source, target, links: [source, target].flatMap((end) => linkOf(end, gridDirs)) };
}

function usage(code: string, reason: string, remedy: string): UsageError {
  return new UsageError({ code, reason, remedy });
}

function misfit(subject: string, { source, target }: CoordinateOperation, ends: Ends): UsageError {
  return usage(
    "operation-does-not-fit",
    `${subject} joins ${datumLabel(source)} and ${datumLabel(target)}, which is not on the way from ${datumLabel(ends.source.datum)} to ${datumLabel(ends.target.datum)}.`,
    `Check --from and --to: data that is really on ${datumLabel(source)} needs a system on that datum, which \`datumflow crs\` finds. \`datumflow explain\` lists the operations between two systems.`,
  );
}

function namedOperation(text: string): CoordinateOperation {
  const match = /^(?:urn:ogc:def:coordinateOperation:)?(?:(EPSG|ESRI):{1,2})?(\d+)$/i.exec(text);
  const code = match ? `${match.at(1)?.toUpperCase() ?? "EPSG"}:${match[2]}` : text;
  const operation = norwegianOperation(code) ?? operationByCode(code);
  if (operation) return operation;
  const lacking = LACKING.get(code);
  if (lacking)
    throw usage("unknown-operation", `${lackingText(lacking)}.`, "`datumflow explain` lists those that it has.");
  throw usage(
    "unknown-operation",
    `"${text}" is not a current datum operation of the registry, or uses a method that datumflow does not have.`,
    `Give a code that \`datumflow explain\` lists, such as EPSG:1776, or one of ${NORWEGIAN_NAMES.join(", ")}.`,
  );
}

function pathsWith(operations: readonly CoordinateOperation[], { source, target, links }: Ends): readonly Leg[][] {
  return findPaths({ source: source.id, target: target.id, extra: [...links, ...operations.map((op) => edgeOf(op))] });
}

/** Where what was asked for joins the two datums by itself, no other shift is added to it. */
function plainest(paths: readonly Leg[][]): Leg[][] {
  const fewest = paths.reduce((least, legs) => Math.min(least, stepsOf(legs).length), Infinity);
  return paths.filter((legs) => stepsOf(legs).length === fewest);
}

/** Any number of operations in the order given, or its reverse, with only links between them. */
function chainsOf(operations: readonly CoordinateOperation[], { source, target, links }: Ends): Leg[][] {
  const extend = (legs: Leg[], datum: string, rest: readonly CoordinateOperation[]): Leg[][] => {
    const operation = rest.at(0);
    if (!operation) return linkPaths(datum, target.id, links).map((tail) => [...legs, ...tail]);
    return [false, true].flatMap((inverse) => {
      const [start, end] = inverse ? [operation.target, operation.source] : [operation.source, operation.target];
      const link = linkPaths(datum, start, links).at(0);
      return link ? extend([...legs, ...link, { operation, inverse }], end, rest.slice(1)) : [];
    });
  };
  return operations.length < 3
    ? []
    : [operations, operations.toReversed()].flatMap((order) => extend([], source.id, order)).slice(0, 1);
}

function pathsByCode(text: string, ends: Ends): Leg[][] {
  const operations = text.split(/[+,]/).map((part) => namedOperation(part.trim()));
  const uses = (legs: Leg[]): boolean => operations.every((wanted) => legs.some((leg) => leg.operation === wanted));
  const short = pathsWith(operations, ends).filter(uses);
  const paths = short.length > 0 ? short : chainsOf(operations, ends);
  if (paths.length === 0) throw misfit(`${operations[0].code ?? text} (${operations[0].name})`, operations[0], ends);
  return plainest(paths);
}

async function pathsByGrid(path: string, isInverse: boolean, ends: Ends, notes: Notes): Promise<readonly Leg[][]> {
  const file = basename(path);
  const { source, target } = ends;
  const own = await ownGrid(path, [source.datum, target.datum], notes);
  const { from, to } = own;
  const between = (first: End, second: End): CoordinateOperation =>
    unlisted(
      `Grid ${file}`,
      first.id,
      second.id,
      own.step({ source: first.datum.ellipsoid, target: second.datum.ellipsoid }),
    );
  const located = (step: Step): Step =>
    hasGridNamed({ steps: [step] }, file) && "names" in step ? { ...step, path } : step;
  const listed = operationsWithGrid(file).map((op) => ({ ...op, steps: op.steps.map(located) }));
  const endOf = (id: string): End => ({ id, datum: datumOfId(id) });
  const known = from && to && from !== to ? [...listed, between(endOf(from), endOf(to))] : listed;
  const plain = plainest(
    pathsWith(known, { ...ends, links: [] }).filter((legs) => legs.some((leg) => known.includes(leg.operation))),
  );
  const runsBackward = (legs: Leg[]): boolean =>
    stepsOf(legs).some((step) => "path" in step && step.path === path && step.inverse);
  if (plain.length > 0 && (!isInverse || runsBackward(plain[0]))) return plain;
  if (plain.length === 0 && known.length > 0 && source.datum.id && target.datum.id)
    throw misfit(`The grid ${file}`, known[0], ends);

  // Recognising one of the two systems in the grid's header is enough to tell its direction.
  const told =
    from === target.id || to === source.id ? true : from === source.id || to === target.id ? false : undefined;
  const inverse = isInverse || told === true;
  const [first, second] = inverse ? [target, source] : [source, target];
  const direction = `from ${datumLabel(first.datum)} to ${datumLabel(second.datum)}`;
  if (isInverse && told === false) {
    notes.warn(
      "grid-direction",
      `${file} is taken to run ${direction}, as --grid-inverse says, against its own header.`,
    );
  } else if (told === undefined) {
    const advice = isInverse ? "as --grid-inverse says" : "and --grid-inverse would turn it round";
    notes.say(
      `Neither the registry nor its header tells which way ${file} runs: it is taken to run ${direction}, ${advice}.`,
    );
  }
  return [[{ operation: between(first, second), inverse }]];
}

/** Undefined when the choice is left to us. */
export async function requestedPaths(
  ends: Ends,
  request: Request,
  context: Folders & Notes,
): Promise<readonly Leg[][] | undefined> {
  const { operation, grid, gridInverse = false } = request;
  if (operation !== undefined) return pathsByCode(String(operation), ends);
  if (grid !== undefined) return pathsByGrid(findGridFile(grid, context), gridInverse, ends, context);
  const { source, target } = ends;
  const own = ownStep(request, source.datum.ellipsoid, target.datum.ellipsoid);
  if (!own) return undefined;
  const name = `${datumLabel(source.datum)} to ${datumLabel(target.datum)} by own ${own.step.kind} parameters`;
  return [
    [
      {
        operation: { ...unlisted(name, source.id, target.id, own.step), accuracy: own.accuracy ?? null },
        inverse: false,
      },
    ],
  ];
}

/** The two datums that a grid or an operation joins. One is undefined where neither its header nor the registry tells. */
export async function requestedDatums(
  { operation, grid }: Request,
  folders: Folders,
): Promise<(string | undefined)[] | undefined> {
  if (operation !== undefined) {
    const operations = String(operation)
      .split(/[+,]/)
      .map((part) => namedOperation(part.trim()));
    const all = operations.flatMap(({ source, target }) => [source, target]);
    return all.filter((id) => all.indexOf(id) === all.lastIndexOf(id));
  }
  if (grid === undefined) return undefined;
  const path = findGridFile(grid, folders);
  const wgs84 = datumOfId(WGS84_DATUM);
  const { from, to } = await ownGrid(path, [wgs84, wgs84], IGNORED_NOTES);
  const listed = operationsWithGrid(basename(path)).at(0);
  return listed && !(from && to) ? [listed.source, listed.target] : [from, to];
}

export function checkRequest(request: Request): void {
  const keys = requestKeys(request);
  if (keys.length > 1) {
    throw usage("conflicting-options", `${keys.join(" and ")} each name the datum shift.`, "Give only one of them.");
  }
  if (request.gridInverse && request.grid === undefined) {
    throw usage(
      "conflicting-options",
      "--grid-inverse (gridInverse) has no grid to turn round.",
      "Give --grid as well.",
    );
  }
}
