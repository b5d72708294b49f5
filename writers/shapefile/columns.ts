import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import type { Field } from "../../src/features/values.js";
import { INT32_DIGITS } from "../../src/formats/declared-fields.js";
import type { TextCodec } from "../../src/io/encodings.js";
import type { CensusField } from "../../src/formats/field-census.js";
import type { Column } from "../../src/formats/shapefile/dbase.js";
import { MAX_CELL_BYTES } from "../../src/kernel/loose-rows.js";

const MAX_NAME_BYTES = 10;
/** What the 16-bit length of the header has room for. */
const MAX_COLUMNS = 2046;
/** GDAL reads wider whole numbers as doubles. */
const MAX_INTEGER_WIDTH = 18;
/** What GDAL gives a field that declares a type but no width. */
const USUAL_TEXT_WIDTH = 80;
const USUAL_REAL = { width: 24, decimals: 15 };

export function checkFieldCount(count: number): void {
  if (count > MAX_COLUMNS) throw tableTooWide(`There are more than ${MAX_COLUMNS} fields, the most that a .dbf holds.`);
}

export function tableTooWide(reason: string): DatumflowError {
  const remedy = "Drop some fields with a select stage, or write GeoPackage or GeoJSON.";
  return new DatumflowError({ code: "table-too-wide", reason, remedy });
}

/** The longest start of `text`, in whole characters, that takes at most `bytes`. */
export function cutText(text: string, bytes: number, codec: TextCodec): string {
  const characters = Array.from(text.slice(0, bytes + 1));
  let [fitting, most] = [0, characters.length];
  while (fitting < most) {
    const middle = Math.ceil((fitting + most) / 2);
    if (codec.encode(characters.slice(0, middle).join("")).length <= bytes) fitting = middle;
    else most = middle - 1;
  }
  return characters.slice(0, fitting).join("");
}

function usualWidth({ type, bits }: Field): number {
  if (type === "integer") return bits === 64 ? MAX_INTEGER_WIDTH : INT32_DIGITS;
  return type === "real" ? USUAL_REAL.width : USUAL_TEXT_WIDTH;
}

/**
 * The column that holds every value of the field, the longest of which takes `cellBytes` as text. It is at least as
 * wide as declared; with `isRoomy`, a declared type without a width gets the usual one.
 */
export function columnFor(field: CensusField, cellBytes: number, isRoomy: boolean): Column {
  const { name, type, declared } = field;
  const isAsDeclared = declared?.type === type;
  const isUsual = isRoomy && isAsDeclared && !declared.width;
  const stated = isUsual ? usualWidth(declared) : (isAsDeclared && declared.width) || 0;
  const least = Math.max(1, cellBytes, Math.min(MAX_CELL_BYTES, stated));
  if (type === "boolean") return { name, kind: "L", width: 1, decimals: 0 };
  if (type === "date") return { name, kind: "D", width: 8, decimals: 0 };
  if (type === "real" && isUsual && field.textBytes <= MAX_CELL_BYTES) {
    // Any double fits: its point stands where its digits need it.
    return { name, kind: "N", width: least, decimals: Math.min(declared.decimals ?? USUAL_REAL.decimals, least - 2) };
  }
  if (type === "integer" || type === "real") {
    const decimals = type === "real" ? Math.max(1, field.decimals, (isAsDeclared && declared.decimals) || 0) : 0;
    const width = Math.max(least, decimals && Math.max(1, field.integerDigits) + 1 + decimals);
    if (width <= MAX_CELL_BYTES && field.textBytes <= MAX_CELL_BYTES) return { name, kind: "N", width, decimals };
  }
  return { name, kind: "C", width: least, decimals: 0 };
}

export function reportColumn({ name, type, mixed, integerDigits }: CensusField, { kind }: Column, warn: Warn): void {
  if (mixed) warn("field-as-text", `The field "${name}" has values of several types, and was written as text.`);
  else if (kind === "C" && type !== "string") {
    warn("field-as-text", `dBase cannot hold the ${type} values of the field "${name}", which was written as text.`);
  } else if (type === "integer" && integerDigits > MAX_INTEGER_WIDTH) {
    warn("wide-integer", `The field "${name}" has all its ${integerDigits} digits, but other programs may round them.`);
  }
}

/** Names of at most ten bytes that differ whatever their case. A name that fits is kept before any is made up. */
export function fitNames(columns: readonly Column[], codec: TextCodec, warn: Warn): Column[] {
  const taken = new Set<string>();
  const claim = (name: string) => !taken.has(name.toUpperCase()) && Boolean(taken.add(name.toUpperCase()));
  const shortened = columns.map(({ name }) => fitName(name, MAX_NAME_BYTES, codec));
  const isKept = columns.map(({ name }, i) => name === shortened[i] && claim(name));
  return columns.map((column, i) => {
    if (isKept[i]) return column;
    let name = shortened[i];
    for (let n = 1; !claim(name); n++) name = `${fitName(column.name, MAX_NAME_BYTES - `_${n}`.length, codec)}_${n}`;
    const rule = `dBase names have at most ${MAX_NAME_BYTES} bytes and ignore case`;
    warn("field-renamed", `The field "${column.name}" was written as "${name}": ${rule}.`);
    return { ...column, name };
  });
}

function fitName(name: string, bytes: number, codec: TextCodec): string {
  if (name.length <= bytes && /^[!-~]+$/.test(name)) return name;
  const legal = name.replace(/[^ -~]/gu, (character) =>
    character > " " && codec.canEncode(character) ? character : "_",
  );
  return cutText(legal, bytes, codec).trimEnd() || "field";
}
