// A point in one cell, such as "54.791166, 9.429465".
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { pairOrderInName, plainName } from "../../src/formats/csv/coordinate-names.js";
import type { PairSpelling } from "../../src/formats/csv/spelling.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { parseDms } from "../../src/geodesy/dms.js";

const MAX_PAIR_LENGTH = 128;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const CLOSERS: Readonly<Record<string, string | undefined>> = { "(": ")", "[": "]", "{": "}" };
/** The first that parts a text in two stands, so that a decimal comma is not taken for one. */
const SEPARATORS = [/\s*[;|/]\s*/, /\s*,\s+/, /\s*,\s*/, /\s+/, /(?<=[NSEW])\s+/];
const PLACE_NAME =
  /\b(coord\w*|koord\w*|(geo)?(location|position|pos|point|code)|gps|geo|geom|geometry|geoloc\w*|standort|lage|centroid|ubicacion|localisation)\b/;

const SURE_NAME = /\b([ck]oord\w*|gps|geo ?(loc\w*|point|position|code))\b/;

interface Halves extends Pick<PairSpelling, "open" | "separator" | "close"> {
  readonly first: string;
  readonly second: string;
}

function halvesOf(cell: string): Halves | undefined {
  if (cell.length > MAX_PAIR_LENGTH) return undefined;
  const text = cell.trim();
  const close = CLOSERS[text[0]] ?? "";
  if (!text.endsWith(close)) return undefined;
  const inner = close ? text.slice(1, -1).trim() : text;
  for (const pattern of SEPARATORS) {
    const parts = inner.split(pattern);
    if (parts.length !== 2) continue;
    const [first, second] = parts;
    const separator = inner.slice(first.length, inner.length - second.length);
    // "54,79" is one number with a decimal comma.
    if (separator === "," && !close && !inner.includes(".") && !/°/.test(inner)) return undefined;
    return { first, second, separator, open: close && text[0], close };
  }
  return undefined;
}

function ordinateOf(text: string, axis?: "longitude" | "latitude"): number {
  const plain = text.replace(",", ".");
  if (NUMBER.test(plain)) return Number(plain);
  return /[°º˚NSEW]/.test(text) ? parseDms(text, axis) : NaN;
}

/** x and y, or undefined if the cell is no pair or its hemisphere letters contradict the order. */
export function readPair(cell: string, isYFirst: boolean): [x: number, y: number] | undefined {
  const halves = halvesOf(cell);
  if (!halves) return undefined;
  const x = ordinateOf(isYFirst ? halves.second : halves.first, "longitude");
  const y = ordinateOf(isYFirst ? halves.first : halves.second, "latitude");
  return Number.isFinite(x) && Number.isFinite(y) ? [x, y] : undefined;
}

export function isPair(cell: string): boolean {
  return (readPair(cell, true) ?? readPair(cell, false)) !== undefined;
}

function fitsTheGlobe(cell: string, isYFirst: boolean): boolean {
  const point = readPair(cell, isYFirst);
  return !!point && Math.abs(point[0]) <= 360 && Math.abs(point[1]) <= 90;
}

/** Whether a cell of the column `name` is a position beyond reasonable doubt, unlike "1.5, 2.5" under "size". */
export function isPosition(name: string, cell: string): boolean {
  if (!/\d[^\d.]+[\d.]/.test(cell.slice(0, MAX_PAIR_LENGTH)) || !isPair(cell)) return false;
  if (pairOrderInName(name)) return true;
  // A name that can mean nothing else needs fewer decimals than a "position" or "location" does.
  const isFine =
    (SURE_NAME.test(plainName(name)) ? /[.,]\d|°/ : /[.,]\d{3}|°/).test(cell) || /^geo point/.test(plainName(name));
  return isFine && PLACE_NAME.test(plainName(name)) && (fitsTheGlobe(cell, true) || fitsTheGlobe(cell, false));
}

function isYFirstIn(name: string, cells: readonly string[], { options, warn }: ReadContext<CsvReadOptions>): boolean {
  if (options.latLon !== undefined || options.lonLat !== undefined) return options.latLon !== undefined;
  const named = pairOrderInName(name);
  if (named) return named.isYFirst;
  // Opendatasoft's portals put the latitude first.
  if (plainName(name) === "geo point 2 d") return true;
  const [fitsLatFirst, fitsLonFirst] = [true, false].map((order) => cells.every((cell) => fitsTheGlobe(cell, order)));
  if (fitsLatFirst !== fitsLonFirst) return fitsLatFirst;
  // Square brackets come from GeoJSON, and projected coordinates mostly start with the easting.
  const isYFirst = !cells[0].startsWith("[") && cells.some((cell) => fitsTheGlobe(cell, true));
  const column = JSON.stringify(name);
  const [taken, other] = isYFirst ? ["--lat-lon", "--lon-lat"] : ["--lon-lat", "--lat-lon"];
  warn(
    "pair-order",
    `The column ${column} does not say which number comes first, and is read with ${isYFirst ? "latitude" : "longitude or easting"} first. ` +
      `${taken} ${column} confirms that, and ${other} ${column} reads it the other way.`,
  );
  return isYFirst;
}

/** The spelling of a column of pairs. Without an option that gives the order, `cells` must not be empty. */
export function pairSpelling(name: string, cells: readonly string[], context: ReadContext): PairSpelling {
  const { open = "", separator = ", ", close = "", first = "", second = "" } = halvesOf(cells[0] ?? "") ?? {};
  const hasCommas = (first + second).includes(",");
  return { kind: "pair", isYFirst: isYFirstIn(name, cells, context), open, separator, close, hasCommas };
}
