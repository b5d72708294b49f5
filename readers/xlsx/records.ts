import type { Records } from "../../src/features/batch.js";
import { castValue } from "../../src/features/cast.js";
import type { Field, Properties, Value } from "../../src/features/values.js";
import { CELL_BREAK } from "../../src/formats/xlsx/native.js";

/** A field, and its name in the sheet's transcript. */
export type SheetField = readonly [column: string, field: Field];

/** The rows of a transcript, with the types that their cells have in the sheet. */
export class SheetRecords implements Records {
  readonly format = "xlsx";

  constructor(
    private readonly rows: Records,
    private readonly fields: ReadonlyMap<string, SheetField>,
  ) {}

  get lineBreaks(): number | undefined {
    return this.rows.lineBreaks;
  }

  properties(row: number): Properties {
    return new Map(Array.from(this.fields.keys(), (name) => [name, this.value(row, name) ?? null]));
  }

  value(row: number, name: string): Value | undefined {
    const [column, field] = this.fields.get(name) ?? [];
    if (column === undefined || !field) return undefined;
    const text = this.rows.value(row, column) ?? null;
    if (typeof text !== "string") return text;
    if (text === "") return null;
    return field.type === "string" ? text.replaceAll(CELL_BREAK, "\n") : (castValue(text, field.type) ?? text);
  }

  text(row: number): string {
    return this.rows.text?.(row).replaceAll(CELL_BREAK, "\n") ?? "";
  }

  line(row: number): number {
    return this.rows.line?.(row) ?? row + 1;
  }
}
