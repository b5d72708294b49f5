// Which value of a stored row goes into which column.
import { DatumflowError } from "../../src/features/errors.js";
import { valueText, type Value } from "../../src/features/values.js";
import type { TableColumn } from "../../src/formats/postgis/catalogue.js";
import type { LoadOptions } from "../../src/formats/postgis/format.js";
import { MOST_NAME_BYTES } from "../../src/formats/postgis/names.js";
import type { WriteContext } from "../../src/formats/writer.js";
import { isCode, isNumeric } from "./values.js";

export type LoadContext = WriteContext<LoadOptions>;

/** The places among a row's values of its id, and of its number, which is none of them. */
export const ID_CELL = 0;
export const ROW_NUMBER = -1;

export interface Filled {
  readonly column: TableColumn;
  readonly cell: number;
}

export interface Layout {
  /** As SQL names the table. */
  readonly target: string;
  readonly filled: readonly Filled[];
  /** `type` is 0 where the column takes any. */
  readonly geometry?: { readonly column: TableColumn; readonly type: number; readonly srid: number };
  /** A new table's statement. */
  readonly creation?: string;
}

/** A table as a load finds or makes it. Its rows are sent between the two steps. */
export interface Target {
  readonly layout: Layout;
  /** Gives the number of rows that it had; undefined if it is new. */
  prepare(): Promise<number | undefined>;
  complete(): Promise<void>;
}

/** Every table has these. */
const SYSTEM_COLUMNS = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];
const MOST_SHOWN = 60;

function cut(name: string, bytes: number): string {
  const characters = Array.from(name.slice(0, bytes + 1)).slice(0, bytes);
  while (Buffer.byteLength(characters.join("")) > bytes) characters.pop();
  return characters.join("");
}

/** A column's name for each field. Those that can stay are kept before any is made up. */
export function columnNames(fields: readonly string[]): string[] {
  const legal = (name: string): string => cut(name.replace(/[\0\p{Surrogate}]/gu, "_") || "field", MOST_NAME_BYTES);
  const taken = new Set(SYSTEM_COLUMNS);
  const claim = (name: string): boolean => !taken.has(name) && Boolean(taken.add(name));
  const isKept = fields.map((name) => name === legal(name) && claim(name));
  return fields.map((wanted, i) => {
    let name = legal(wanted);
    for (let n = 1; !isKept[i] && !claim(name); n++)
      name = `${cut(legal(wanted), MOST_NAME_BYTES - `_${n}`.length)}_${n}`;
    return name;
  });
}

export function keysOf({ options: { key = [] } }: LoadContext): string[] {
  return [key].flat();
}

export const CODE_REMEDY =
  "A leading zero or plus would be lost. Make the column text with ALTER TABLE, or if these are numbers, cast the field in a select stage.";

function remedyFor(column: TableColumn, value: Value): string {
  if (valueText(value).includes("\0"))
    return "PostgreSQL's text cannot hold the character NUL. Remove it in the source, or drop the field with --select.";
  if (column.base === "timestamptz")
    return "It needs a date and time with a zone, such as 2024-12-31T23:59:00+01:00. Add that, or change the column's type.";
  if (isNumeric(column) && isCode(value)) return CODE_REMEDY;
  return "Mend or round the value, or change the column's type with ALTER TABLE.";
}

export function unfitValue(
  column: TableColumn,
  value: Value,
  feature?: number,
  remedy = remedyFor(column, value),
): DatumflowError {
  const { name, declaration } = column;
  const text = valueText(value);
  const shown = JSON.stringify(text.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)}...` : text);
  const reason = `The column "${name}" is ${declaration}, which cannot hold ${shown} as it is${feature ? ` (row ${feature} of the load)` : ""}.`;
  return new DatumflowError({ code: "table-columns", reason, remedy });
}
