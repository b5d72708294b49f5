import type { Records } from "../../features/batch.js";
import { castValue } from "../../features/cast.js";
import type { CellSpans } from "../../features/cell-spans.js";
import type { Properties, Value } from "../../features/values.js";
import { roleOf, type Layout } from "./layout.js";
import type { Rows } from "./rows.js";

/** A row that is too short has an empty cell. */
function findCells(
  bounds: Uint32Array,
  firstCells: Uint32Array,
  column: number,
  rows: Uint32Array,
  spans: Int32Array,
): true {
  for (let k = 0; k < rows.length; k++) {
    const cell = firstCells[rows[k]] + column;
    const isThere = cell + 1 < firstCells[rows[k] + 1];
    spans[2 * k] = isThere ? bounds[cell] : 0;
    spans[2 * k + 1] = isThere ? bounds[cell + 1] - 1 : 0;
  }
  return true;
}

/** The rows of the chunk that was scanned last. */
export class CsvRecords implements Records {
  readonly format = "csv";
  /** The columns that are not geometry, by name. */
  readonly attributes = new Map<string, number>();

  constructor(
    readonly rows: Rows,
    readonly layout: Layout,
  ) {
    for (const [column, { name }] of layout.columns.entries()) {
      if (!roleOf(layout.roles, column)) this.attributes.set(name, column);
    }
  }

  get lineBreaks(): number {
    return this.rows.lineBreaks;
  }

  properties(row: number): Properties {
    const properties: Properties = new Map();
    for (const [name, column] of this.attributes) properties.set(name, this.cell(row, column));
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const column = this.attributes.get(name);
    return column === undefined ? undefined : this.cell(row, column);
  }

  cells(name: string): CellSpans | undefined {
    const column = this.attributes.get(name);
    const { kernelText: text, bounds, firstCells } = this.rows;
    if (column === undefined || !text) return undefined;
    const isNumeral = ["string", "integer", "real"].includes(this.layout.columns[column].type);
    return {
      text,
      find: (rows, spans) => findCells(bounds, firstCells, column, rows, spans),
      numerals: isNumeral ? { mark: this.layout.dialect.decimal, mayBeQuoted: true } : undefined,
    };
  }

  surelyLacks(_rows: Uint32Array, names: readonly string[]): boolean {
    return !names.some((name) => this.attributes.has(name));
  }

  text(row: number): string {
    return this.rows.bytes.toString("utf8", this.rows.start(row), this.rows.end(row));
  }

  line(row: number): number {
    return this.rows.lines[row];
  }

  /** A cell that is not of its column's type, in a row that was therefore rejected, stays text. */
  private cell(row: number, column: number): Value {
    const text = this.rows.text(row, column);
    const { type } = this.layout.columns[column];
    const value = type === "string" ? text : castValue(text, type, this.layout.dialect.decimal);
    return value === undefined ? text : value;
  }
}
