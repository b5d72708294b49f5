import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { parseCoordinateName, plainName, type CoordinateName } from "../../src/formats/csv/coordinate-names.js";
import { ROLES, hasGeometry, type Role, type Roles } from "../../src/formats/csv/layout.js";
import type { ReadOptions } from "../../src/formats/options.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { WKT_START } from "../../src/formats/wkt-geometry.js";
import { looksLikeCoordinate } from "./coordinates.js";

/** The texts of some rows' cells. */
export type Table = readonly (readonly string[])[];

type Named = CoordinateName & { readonly column: number };
type Pair = readonly [x: Named, y: Named];

const FINE_ANGLE = /^-?\d{1,3}([.,]\d{4}|°)/;
const WKT_NAME = /^(wkt|wkt geom|wkt geometry|geom wkt|geometry wkt|the geom|geom|geometry|geometrie|shape)$/;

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
export function namesGeometry(cells: readonly string[], options: ReadOptions): boolean {
  const asked = [options.x, options.y, options.wkt].filter((name) => name !== undefined && !/^\d+$/.test(`${name}`));
  if (asked.length > 0) return asked.every((name) => findColumn(cells, `${name}`) >= 0);
  return cells.some((cell) => WKT_NAME.test(plainName(cell))) || pairsIn(coordinateNames(cells)).length > 0;
}

function coordinateNames(names: readonly string[]): Named[] {
  return names.flatMap((name, column) => {
    const parsed = parseCoordinateName(name);
    return parsed ? [{ ...parsed, column }] : [];
  });
}

function pairsIn(named: readonly Named[]): Pair[] {
  const [xs, ys] = ["x", "y"].map((axis) => named.filter((name) => name.axis === axis).slice(0, 100));
  const pairs = xs.flatMap((x) =>
    ys.filter((y) => x.kind === y.kind && x.subject === y.subject).map((y): Pair => [x, y]),
  );
  const alike = pairs.filter(([x, y]) => x.systemWords.join() === y.systemWords.join());
  return alike.length > 0 ? alike : pairs;
}

/** The share of a column's filled cells that pass `test`; NaN if none is filled. */
function share(rows: Table, column: number, test: (cell: string) => boolean): number {
  const filled = rows.slice(0, 200).filter((row) => row[column]);
  return filled.filter((row) => test(row[column])).length / filled.length;
}

export function coordinateLikeColumns(rows: Table, width: number): number[] {
  return [...Array(width).keys()].filter((column) => share(rows, column, looksLikeCoordinate) > 0.5);
}

/** The columns that hold the geometry: as the options say, else as a .csvt does, else by name and content. */
export function findRoles(names: readonly string[], rows: Table, declared: Roles, context: ReadContext): Roles {
  const asked: Roles = {};
  for (const role of ROLES) {
    const wanted = context.options[role];
    if (wanted !== undefined) asked[role] = requireColumn(names, wanted, `--${role}`);
  }
  const isOpen = !hasGeometry(asked) && asked.y === undefined;
  const found = !isOpen ? {} : hasGeometry(declared) ? declared : detectRoles(names, rows, asked, context);
  const roles = { ...found, ...asked };
  const taken = Object.values(roles);
  for (const [role, column] of Object.entries(furtherOrdinates(names, rows, roles))) {
    if (!taken.includes(column)) roles[role as Role] ??= column;
  }
  return checked(roles);
}

function checked(roles: Roles): Roles {
  const columns = Object.values(roles);
  const isWhole = roles.wkt === undefined ? roles.x !== undefined && roles.y !== undefined : columns.length === 1;
  if (columns.length === 0 || (isWhole && new Set(columns).size === columns.length)) return roles;
  throw new UsageError({
    code: "bad-coordinate-columns",
    reason: "The columns given do not make a geometry.",
    remedy: "Give different columns for --x and --y (and --z and --m, if wanted), or --wkt alone.",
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
  const wkts = asked.z === undefined && asked.m === undefined ? wktColumns(names, rows) : [];
  // In order of trust: what GDAL and we write, well-known text, plain names, and names with a subject.
  const ranks: Roles[][] = [
    names[0] === "X" && names[1] === "Y" ? [{ x: 0, y: 1 }] : [],
    wkts.filter((column) => /^wkt$/i.test(names[column])).map((wkt) => ({ wkt })),
    wkts.map((wkt) => ({ wkt })),
    pairs.filter(([x]) => x.subject === "").map(([x, y]) => ({ x: x.column, y: y.column })),
    pairs.map(([x, y]) => ({ x: x.column, y: y.column })),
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
