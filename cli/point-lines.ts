// Points as lines of text.
import type { Crs } from "../src/crs/model.js";
import { isInDegrees } from "../src/crs/units.js";
import type { Problem } from "../src/features/errors.js";
import { valueNumber } from "../src/features/values.js";
import { formatDms, parseDms } from "../src/geodesy/dms.js";

export interface PointLine {
  /** x, y and perhaps z; empty for a blank line or a comment. */
  readonly point: number[];
  /** What follows the coordinates, or the whole of a comment. */
  readonly rest: string[];
}

/** Semicolons and tabs come first, so that cells may hold decimal commas and angles with blanks. */
export function cellsOf(line: string): string[] {
  const text = line.trim();
  if (text === "" || text.startsWith("#")) return [line];
  const separator = /[;\t]/.test(text) ? /[;\t]+/ : !/\s/.test(text) ? "," : /^[^\s,]+,\s/.test(text) ? /,\s+/ : /\s+/;
  return text.split(separator).map((cell) => cell.trim());
}

function numberOf(cell: string | undefined): number {
  const number = valueNumber(cell?.replace(",", "."));
  return Number.isFinite(number) ? number : NaN;
}

/** Angles that name their hemispheres may come in either order. */
function pairOf([first, second = ""]: readonly string[], crs: Crs): number[] {
  const plain = [first, second].map(numberOf);
  if (!plain.some(Number.isNaN) || !isInDegrees(crs)) return plain;
  const angles = [parseDms(first, "longitude"), parseDms(second, "latitude")];
  return angles.every(Number.isNaN) ? [parseDms(second, "longitude"), parseDms(first, "latitude")] : angles;
}

export function parsePoint(cells: readonly string[], crs: Crs): PointLine | Problem {
  if (cells.length === 1 && /^\s*(#|$)/.test(cells[0])) return { point: [], rest: [...cells] };
  const point = pairOf(cells, crs);
  if (point.some(Number.isNaN)) {
    const form = isInDegrees(crs) ? `longitude and latitude, as 9.5 or 9°30'00"E` : "x and y as numbers";
    const reason = `"${cells.join(" ").slice(0, 80)}" is not a point.`;
    return { code: "bad-coordinate", reason, remedy: `Give ${form}, and then Z if there is one.` };
  }
  const z = numberOf(cells.at(2));
  return Number.isNaN(z) ? { point, rest: cells.slice(2) } : { point: [...point, z], rest: cells.slice(3) };
}

export interface PointStyle {
  readonly precision?: number;
  readonly dms?: boolean;
}

function fixed(value: number, decimals: number): string {
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
}

export function pointCells([x, y, ...z]: readonly number[], crs: Crs, { precision, dms }: PointStyle): string[] {
  const heights = z.map((height) => fixed(height, precision ?? 4));
  if (dms) return [formatDms(x, "longitude", precision), formatDms(y, "latitude", precision), ...heights];
  const decimals = precision ?? (crs.kind === "geographic" ? 9 : 4);
  return [fixed(x, decimals), fixed(y, decimals), ...heights];
}
