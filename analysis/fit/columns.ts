// Which columns of a table of control points hold the name, the source and the target.
import { UsageError } from "../../src/features/errors.js";
import { parseCoordinateName, plainName } from "../../src/formats/csv/coordinate-names.js";
import { parseDms } from "../../src/geodesy/dms.js";
import { numberIn, type Table } from "./table.js";

export interface ColumnFlags {
  readonly source?: readonly string[];
  readonly target?: readonly string[];
  readonly name?: string;
}

export interface Columns {
  readonly name?: number;
  readonly source: readonly number[];
  readonly target: readonly number[];
  /** QGIS's georeferencer switches points off with a 0 here. */
  readonly enable?: number;
}

const NAME =
  /^((point|punkt|pt|pkt|station|control) ?)?(id|name|no|nr|num|number|nummer|label)$|^(point|punkt|pt|pkt|pnr|station|mark)$/;
const HEIGHT = /\b(h|height|hoehe|elev|elevation|altitude|ellipsoidal)\b/;
const SOURCE = /\b(source|src|from|old|alt|start|quelle|pixel|s)\b/;
const TARGET = /\b(target|tgt|dst|dest|destination|to|new|neu|ziel|map|t)\b/;

export function columnLabel({ header }: Table, column: number): string {
  return header?.[column] || `column ${column + 1}`;
}

function unclear(table: Table, reason: string): UsageError {
  const columns = table.header ? ` The columns are ${table.header.join(", ")}.` : "";
  const remedy = `Name them with --source X,Y[,Z] and --target X,Y[,Z], by name or by number from 1.${columns}`;
  return new UsageError({ code: "unclear-columns", reason, remedy });
}

export function findColumns(table: Table, flags: ColumnFlags): Columns {
  const width = table.header?.length ?? table.rows[0]?.cells.length ?? 0;
  const all = Array.from({ length: width }, (_, column) => column);
  const words = all.map((column) => plainName(table.header?.[column] ?? ""));
  const lookUp = (asked: string): number => {
    const named = all.filter((column) => table.header?.[column].toLowerCase() === asked.toLowerCase());
    const exact = named.filter((column) => table.header?.[column] === asked);
    const found =
      exact.length > 0 ? exact : named.length > 0 ? named : all.filter((column) => `${column + 1}` === asked);
    if (found.length === 1) return found[0];
    throw unclear(table, `There is ${found.length > 0 ? "more than one" : "no"} column "${asked}".`);
  };
  const isFilled = (column: number): boolean => table.rows.some(({ cells }) => cells[column]);
  const isNumber = (cell = ""): boolean =>
    !Number.isNaN(numberIn(cell, table.decimal)) || (/[°'"]/.test(cell) && !Number.isNaN(parseDms(cell)));
  const isNumeric = (column: number): boolean => {
    const cells = table.rows.map((row) => row.cells[column]).filter(Boolean);
    return 2 * cells.filter(isNumber).length > cells.length;
  };
  let name = flags.name === undefined ? all.find((column) => NAME.test(words[column])) : lookUp(flags.name);
  name ??= all.find((column) => isFilled(column) && !isNumeric(column));
  const enable = words.includes("enable") ? words.indexOf("enable") : undefined;
  if (flags.source && flags.target)
    return { name, enable, source: flags.source.map(lookUp), target: flags.target.map(lookUp) };
  if (flags.source ?? flags.target) throw unclear(table, "--source and --target go together.");

  const numeric = all.filter((column) => column !== name && column !== enable && isNumeric(column));
  const named = setsByName(numeric, words);
  if (named) return { name, enable, ...named };
  // Numbered points without a header that says so.
  if (numeric.length % 2 === 1 && numeric[0] === 0 && flags.name === undefined) name = numeric.shift();
  if (numeric.length !== 4 && numeric.length !== 6) {
    throw unclear(table, `It is not clear which of the ${numeric.length} columns of numbers are source and target.`);
  }
  return { name, enable, source: numeric.slice(0, numeric.length / 2), target: numeric.slice(numeric.length / 2) };
}

/** The first x goes with the first y, and so on. The first set is the source, unless the names say otherwise. */
function setsByName(
  numeric: readonly number[],
  plain: readonly string[],
): Pick<Columns, "source" | "target"> | undefined {
  // "xs" and "yt" are "x s" and "y t"; "dx" and "sigma_x" are no coordinates.
  const words = plain.map((name) => name.replace(/^([xyzenh])([st])$/, "$1 $2"));
  const axisOf = (column: number): string | undefined => {
    if (/\b(d|v|res|residual|sigma|sd|std|error)\b/.test(words[column])) return undefined;
    return parseCoordinateName(words[column])?.axis ?? (HEIGHT.test(words[column]) ? "z" : undefined);
  };
  const [xs, ys, zs] = ["x", "y", "z"].map((axis) => numeric.filter((column) => axisOf(column) === axis));
  if (xs.length < 2 || xs.length !== ys.length) return undefined;
  const lastOf = (k: number): number => Math.max(xs[k], ys[k]);
  const heightOf = (k: number): number[] => (zs.length === xs.length ? [zs[k]] : zs.filter((z) => z === lastOf(k) + 1));
  const sets = xs.map((x, k) => [x, ys[k], ...heightOf(k)]);
  const [source, target] = [SOURCE, TARGET].map((pattern) => sets.find(([x]) => pattern.test(words[x])));
  if (source && target && source !== target) return { source, target };
  if (sets.length > 2) return undefined;
  const [first, second] = source !== target && (source === sets[1] || target === sets[0]) ? sets.toReversed() : sets;
  return { source: first, target: second };
}
