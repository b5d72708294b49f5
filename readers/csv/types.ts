// The types of columns, which are text unless a .csvt or the options say otherwise.
import { readFileSync } from "node:fs";
import { castValue } from "../../src/features/cast.js";
import { canonicalNumber } from "../../src/features/number-text.js";
import { NumberText, type DecimalMark, type Field, type FieldType } from "../../src/features/values.js";
import { asBuffer } from "../../src/io/buffers.js";
import { SPACE, type Roles } from "../../src/formats/csv/layout.js";
import type { Rows } from "../../src/formats/csv/rows.js";
import { CSVT_ROLES, CSVT_TYPES } from "../../src/formats/csv/sidecars.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { decodeShortText } from "../../src/formats/short-text.js";

type Sizes = Pick<Field, "bits" | "width" | "decimals">;

export interface DeclaredColumns {
  readonly types: readonly FieldType[];
  readonly sizes: readonly Sizes[];
  readonly roles: Roles;
}

/** A .csvt: one line such as `"Integer(5)","Real(10.7)",CoordX,CoordY`. */
export function readTypesFile(path: string): DeclaredColumns {
  const entries = decodeShortText(readFileSync(path).subarray(0, 1 << 20))
    .replace(/["' ]/g, "")
    .trim()
    .toLowerCase();
  const cells = entries.split(/[,;\t](?!\d)/);
  const lookUp = <T>(table: readonly (readonly [string, T, number?])[], cell: string): T | undefined =>
    table.find(([name]) => cell.startsWith(name.toLowerCase()))?.[1];
  const roles: Roles = {};
  for (const [column, cell] of cells.entries()) {
    const role = lookUp(CSVT_ROLES, cell);
    if (role) roles[role] ??= column;
  }
  return {
    types: cells.map((cell) => lookUp(CSVT_TYPES, cell) ?? "string"),
    sizes: cells.map(sizesOf),
    roles:
      roles.x !== undefined && roles.y !== undefined
        ? { x: roles.x, y: roles.y }
        : roles.wkt === undefined
          ? {}
          : { wkt: roles.wkt },
  };
}

function sizesOf(entry: string): Sizes {
  const [, type, bits] = CSVT_TYPES.find(([name]) => entry.startsWith(name.toLowerCase())) ?? [];
  const [, width = 0, decimals = 0] = /\((\d{1,9})(?:[.,](\d{1,2}))?\)/.exec(entry)?.map(Number) ?? [];
  return { ...(bits && { bits }), ...(width > 0 && { width }), ...(type === "real" && decimals > 0 && { decimals }) };
}

/** Stricter than a cast: a postcode's leading zero, a phone number's plus or a "y" do not make a type. */
const INFERRED: readonly (readonly [FieldType, RegExp])[] = [
  ["integer", /^-?(0|[1-9]\d*)$/],
  ["real", /^-?(0|[1-9][\d.,]*|0[.,]\d+)(?<![.,])([eE][+-]\d+)?$/],
  ["boolean", /^(true|false)$/i],
  ["date", /^\d{4}-\d\d-\d\d$/],
  ["time", /^\d\d:\d\d:\d\d(\.\d+)?$/],
  ["datetime", /^\d{4}-\d\d-\d\d[T ]\d\d:/],
];

/** The first type that every filled cell of a column has, over all rows. */
export function inferTypes(chunks: Iterable<InputChunk>, width: number, rows: Rows, mark: DecimalMark): FieldType[] {
  const candidates = Array.from({ length: width }, (): typeof INFERRED | undefined => undefined);
  const fits = (text: string, type: FieldType): boolean => {
    // A cast takes either mark, but beside decimal points "1,2" is a list and "10.100.200.250" an address.
    if (type === "real" && canonicalNumber(text, mark) === undefined) return false;
    const value = castValue(text, type, mark);
    // No other program reads a whole number of more than 64 bits as one.
    return value !== undefined && !(value instanceof NumberText && /^-?\d{20}/.test(value.text));
  };
  for (const { bytes } of chunks) {
    rows.scan(asBuffer(bytes[0]));
    for (let row = 0; row < rows.count; row++) {
      if (rows.width(row) < width && rows.delimiter !== SPACE) continue;
      for (let column = 0; column < width; column++) {
        const left = candidates[column] ?? INFERRED;
        const text = left.length > 0 ? rows.text(row, column) : "";
        if (text) candidates[column] = left.filter(([type, pattern]) => pattern.test(text) && fits(text, type));
      }
    }
  }
  return candidates.map((left) => left?.[0]?.[0] ?? "string");
}
