import { DatumflowError, UsageError } from "../../src/features/errors.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import {
  hemisphereInName,
  parseCoordinateName,
  plainName,
  type CoordinateName,
} from "../../src/formats/csv/coordinate-names.js";
import { ROLES, hasGeometry, type Role, type Roles } from "../../src/formats/csv/layout.js";
import { isFilled } from "../../src/formats/csv/spelling.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { WKT_START } from "../../src/formats/wkt-geometry.js";
import { looksLikeCoordinate } from "./coordinates.js";
import { isWkbOrGeoJson } from "./geometry-cells.js";
import { isPosition } from "./pairs.js";

/** The texts of some rows' cells. */
export type Table = readonly (readonly string[])[];

type Named = CoordinateName & { readonly column: number };
type Pair = readonly [x: Named, y: Named];

const FINE_ANGLE = /^-?\d{1,3}([.,]\d{4}|°)/;
const PARTNER_WORDS =
  /^(x y|e n|(lon|lng|long) lat|longitude latitude|east north|eastings? northings?|rechts hoch|rechtswert hochwert|rw hw|ost nord|ostwert nordwert)$/;
const WKT_NAME =
  /^(e?wkb|wkb geometry|geo ?json|geo shape|geo point 2 d|wkt|wkt geom|wkt geometry|geom wkt|geometry wkt|the geom|geom|geometry|geometrie|shape)$/;

/** The column that an option means: by exact name, by number from 1, or by name in any spelling; else -1. */
function findColumn(names: readonly string[], wanted: string | number): number {
  const exact = typeof wanted === "string" ? names.indexOf(wanted) : -1;
  if (exact >= 0) return exact;
  if (/^\d+$/.test(String(wanted))) return Number(wanted) <= names.length ? Number(wanted) - 1 : -1;
  const plain = plainName(String(wanted));
  return plain ? names.findIndex((name) => plainName(name) === plain) : -1;
}

export function requireColumn(names: readonly string[], wanted: string | number, option: string): number {
  const column = findColumn(names, wanted);
  if (column >= 0) return column;
  throw new UsageError({
    code: "unknown-column",
    reason: `${option}: there is no column ${JSON.stringify(wanted)}. The columns are ${listed(names)}.`,
    remedy: "Give one of these names, or a number from 1. If they look wrong, set --delimiter or --skip-lines.",
  });
}

export function listed(names: readonly string[]): string {
  const shown = names.slice(0, 30).map((name) => JSON.stringify(name.slice(0, 60)));
  return shown.join(", ") + (names.length > shown.length ? ", ..." : "");
}

/** Whether a row could be the header that names the geometry. */
export function namesGeometry(cells: readonly string[], options: CsvReadOptions): boolean {
  const asked = [options.x, options.y, options.wkt, options.latLon, options.lonLat, options.gridReference].filter(
    (name) => name !== undefined && !/^\d+$/.test(`${name}`),
  );
  if (asked.length > 0) return asked.every((name) => findColumn(cells, `${name}`) >= 0);
  // The letters in 54°30'N and 9.5° E name no axes.
  const hasAngle = cells.some((cell) => /\d[°º˚]/.test(cell));
  const labels = hasAngle ? cells.filter((cell) => !/^[\d ]*[en][\d ]*$/.test(plainName(cell))) : cells;
  return labels.some((cell) => WKT_NAME.test(plainName(cell))) || pairsIn(coordinateNames(labels)).length > 0;
}

function coordinateNames(names: readonly string[]): Named[] {
  const named = names.flatMap((name, column) => {
    const parsed = parseCoordinateName(name);
    return parsed ? [{ ...parsed, column }] : [];
  });
  const angles = named.filter(({ kind }) => kind === "geographic").slice(0, 100);
  const angleNames = angles.map(({ column }) => names[column]);
  const sided = new Set(angles.filter(({ subject }, i) => subject && hemisphereInName(angleNames, i)));
  return named.map((name) => (sided.has(name) ? { ...name, subject: "" } : name));
}

function pairsIn(named: readonly Named[]): Pair[] {
  const [xs, ys] = ["x", "y"].map((axis) => named.filter((name) => name.axis === axis).slice(0, 100));
  const pairs = xs.flatMap((x) =>
    ys.filter((y) => x.kind === y.kind && x.subject === y.subject).map((y): Pair => [x, y]),
  );
  const alike = pairs.filter(([x, y]) => x.systemWords.join() === y.systemWords.join());
  return unmixed(alike.length > 0 ? alike : pairs);
}

/** Leaves out pairs such as X with POINT_Y, where each column has a partner that is named more like it. */
function unmixed(pairs: readonly Pair[]): Pair[] {
  const likeness = ([x, y]: Pair): number =>
    2 * Number(x.fillers === y.fillers) + Number(PARTNER_WORDS.test(`${x.axisWord} ${y.axisWord}`));
  const distance = ([x, y]: Pair): number => Math.abs(x.column - y.column);
  const partnered = new Set<Named>();
  const chosen = new Set<Pair>();
  for (const pair of pairs.toSorted((a, b) => likeness(b) - likeness(a) || distance(a) - distance(b))) {
    if (pair.some((name) => partnered.has(name))) continue;
    chosen.add(pair);
    for (const name of pair) partnered.add(name);
  }
  // In "lon, long, lat" the column left over is as likely as the one that was chosen.
  const isRival = (pair: Pair): boolean => likeness(pair) >= 2 && pair.some((name) => !partnered.has(name));
  return pairs.filter((pair) => chosen.has(pair) || isRival(pair));
}

export function filledCells(rows: Table, column: number): string[] {
  return rows.map((cells) => cells[column]).filter(isFilled);
}

/** The share of a column's filled cells that pass `test`; NaN if none is filled. */
function share(rows: Table, column: number, test: (cell: string) => boolean): number {
  const filled = rows.slice(0, 200).filter((row) => isFilled(row[column]));
  return filled.filter((row) => test(row[column])).length / filled.length;
}

export function coordinateLikeColumns(rows: Table, width: number): number[] {
  return [...Array(width).keys()].filter((column) => share(rows, column, looksLikeCoordinate) > 0.5);
}

/** The columns that hold the geometry: as the options say, else as a .csvt does, else by name and content. */
export function findRoles(
  names: readonly string[],
  rows: Table,
  declared: Roles,
  context: ReadContext<CsvReadOptions>,
): Roles {
  if (context.asTable) return {};
  const asked: Roles = {};
  for (const role of ROLES) {
    const wanted = context.options[role];
    if (wanted !== undefined) asked[role] = requireColumn(names, wanted, `--${role}`);
  }
  for (const [option, flag] of [
    ["latLon", "--lat-lon"],
    ["lonLat", "--lon-lat"],
  ] as const) {
    const wanted = context.options[option];
    if (wanted === undefined) continue;
    if (asked.wkt !== undefined) throw badColumns();
    asked.wkt = requireColumn(names, wanted, flag);
  }
  const isOpen = !hasGeometry(asked) && asked.y === undefined && context.options.gridReference === undefined;
  const found = !isOpen ? {} : hasGeometry(declared) ? declared : detectRoles(names, rows, asked, context);
  const roles = { ...found, ...asked };
  const taken = Object.values(roles);
  for (const [role, column] of Object.entries(furtherOrdinates(names, rows, roles))) {
    if (!taken.includes(column)) roles[role as Role] ??= column;
  }
  if (!isOpen) warnOfOtherPairs(names, rows, checked(roles), context);
  return checked(roles);
}

/** Naming the start of a pipe leaves its end in the old system, in a table that then claims the new one. */
function warnOfOtherPairs(names: readonly string[], rows: Table, roles: Roles, { warn }: ReadContext): void {
  const used = Object.values(roles);
  const others = pairsIn(coordinateNames(names))
    .map((pair) => pair.map(({ column }) => column))
    .filter((pair) => pair.every((column) => !used.includes(column) && share(rows, column, looksLikeCoordinate) > 0.5));
  if (others.length === 0) return;
  const [read, kept] = [used, [...new Set(others.flat())]].map((columns) => listed(columns.map((one) => names[one])));
  warn("other-coordinates", `The geometry is read from ${read}. The coordinates in ${kept} stay as they are.`);
}

function checked(roles: Roles): Roles {
  const columns = Object.values(roles);
  const isWhole = roles.wkt === undefined ? roles.x !== undefined && roles.y !== undefined : columns.length === 1;
  if (columns.length === 0 || (isWhole && new Set(columns).size === columns.length)) return roles;
  throw badColumns();
}

function badColumns(): UsageError {
  return new UsageError({
    code: "bad-coordinate-columns",
    reason: "The columns given do not make a geometry.",
    remedy:
      "Give different columns for --x and --y (and --z and --m, if wanted), or one of --wkt, --lat-lon and --lon-lat alone.",
  });
}

/** A column "z" beside x and y is a height; so that a column of metres is no measure, "M" must follow X, Y or Z. */
function furtherOrdinates(names: readonly string[], rows: Table, { x, y }: Roles): Roles {
  if (x === undefined || y === undefined) return {};
  const isNumeric = (column: number): boolean => !(share(rows, column, looksLikeCoordinate) <= 0.5);
  const subject = parseCoordinateName(names[x])?.subject;
  const z = coordinateNames(names).find((name) => name.axis === "z" && name.subject === subject)?.column;
  const m = (z ?? y) + 1;
  return {
    ...(z !== undefined && isNumeric(z) && { z }),
    ...(names[x] === "X" && names[m] === "M" && isNumeric(m) && { m }),
  };
}

function detectRoles(names: readonly string[], rows: Table, asked: Roles, { warn }: ReadContext): Roles {
  const pairs = pairsIn(coordinateNames(names)).filter((pair) => {
    if (pair[0].isDoubtful)
      return pair.every(({ column }) => share(rows, column, (cell) => FINE_ANGLE.test(cell)) > 0.5);
    return pair[0].subject === "" || pair.every(({ column }) => share(rows, column, looksLikeCoordinate) !== 0);
  });
  const mayBeOneColumn = asked.z === undefined && asked.m === undefined;
  const wkts = mayBeOneColumn ? wktColumns(names, rows) : [];
  const columnsOf = (test: (cell: string, name: string) => boolean): Roles[] =>
    [...names.keys()]
      .filter((wkt) => mayBeOneColumn && share(rows, wkt, (cell) => test(cell, names[wkt])) > 0.5)
      .map((wkt) => ({ wkt }));
  // In order of trust: what GDAL and we write, well-known text, plain names, names with a subject, and the rest.
  const ranks: Roles[][] = [
    names[0] === "X" && names[1] === "Y" ? [{ x: 0, y: 1 }] : [],
    wkts.filter((column) => /^wkt$/i.test(names[column])).map((wkt) => ({ wkt })),
    wkts.map((wkt) => ({ wkt })),
    pairs.filter(([x]) => x.subject === "").map(([x, y]) => ({ x: x.column, y: y.column })),
    pairs.map(([x, y]) => ({ x: x.column, y: y.column })),
    columnsOf(isWkbOrGeoJson),
    columnsOf((cell, name) => isPosition(name, cell)),
  ];
  const best = ranks.find((rank) => rank.length > 0) ?? [{}];
  const flags = (roles: Roles): string =>
    Object.entries(roles)
      .map(([role, column]) => `--${role} ${JSON.stringify(names[column])}`)
      .join(" ");
  if (best.length > 1) {
    throw new DatumflowError({
      code: "ambiguous-columns",
      reason: "More than one set of columns could be the geometry.",
      remedy: `Choose one: ${best.slice(0, 5).map(flags).join(", or ")}.`,
    });
  }
  const other = ranks.flat().find((roles) => flags(roles) !== flags(best[0]));
  if (other) {
    const used = listed(Object.values(best[0]).map((column) => names[column]));
    warn(
      "other-coordinates",
      `The geometry is read from ${used}. Other coordinates stay as they are; ${flags(other)} uses those.`,
    );
  }
  return best[0];
}

export function wktColumns(names: readonly string[], rows: Table): number[] {
  const columns = [...names.keys()];
  const found = columns.filter((column) => share(rows, column, (cell) => WKT_START.test(cell)) > 0.5);
  return found.length > 0 ? found : columns.filter((column) => /^wkt$/i.test(names[column]));
}
