// Rows that are copied, and get the fields that stages have added.
import { columnOf, type Batch } from "../../src/features/batch.js";
import { constantColumn, partOfColumn, valueAt } from "../../src/features/columns.js";
import type { Ledger } from "../../src/features/ledger.js";
import type { Value } from "../../src/features/values.js";
import { DOT } from "../../src/formats/geojson/syntax.js";
import type { Column } from "../../src/formats/shapefile/dbase.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { TextCodec } from "../../src/io/encodings.js";
import { PlainCells, type CellFormat } from "../plain-cells.js";
import { endRow, LooseCells } from "./loose-cells.js";
import type { Plan } from "./plan.js";
import { RowCopier, type RowEncoder } from "./row-encoder.js";

/** Writes all the source's rows, and after them the loose cells of each. */
export class RowExtender extends RowCopier implements CellFormat {
  readonly decimalMark = DOT;
  readonly hasLengths = true;
  private readonly cells: LooseCells;
  private readonly names: readonly string[];
  private readonly features: number[] = [];

  constructor(
    batch: Batch,
    copied: readonly Column[],
    plan: Plan,
    codec: TextCodec,
    private readonly ledger: Ledger,
  ) {
    super(batch, copied, 16 * plan.fields.length);
    this.cells = new LooseCells(batch, plan, codec);
    this.names = plan.fields.map(({ name }) => name);
    for (const name of this.names) this.cells.columnOf(name);
  }

  override encode(first: number, end: number): void {
    super.encode(first, end);
    for (let feature = first; feature < end; feature++) this.features.push(feature);
  }

  /** One more column than there are fields ends the row. */
  write(out: ByteWriter, column: number, value: Value, ledger: Ledger): void {
    if (column < this.names.length) this.cells.write(out, column, value, ledger);
    else endRow(out);
  }

  beforeNumber(column: number): Uint8Array {
    return Uint8Array.of(column >> 8, column, 0);
  }

  override finish(): ReturnType<RowEncoder["finish"]> {
    super.finish();
    const { batch, cells, features, names, out } = this;
    const all = names.map((name) => columnOf(batch, name));
    const own = features.length < batch.rows.length ? all.map((column) => partOfColumn(column, features)) : all;
    const columns = [...own, constantColumn(null, features.length)];
    const plain = PlainCells.of(columns, this);
    const offsets = new Uint32Array(features.length + 1);
    for (let row = 0; row < features.length;) {
      const next = plain ? plain.print(row, out, offsets) : row;
      if (next === row) {
        cells.feature = features[row];
        for (let k = 0; k < columns.length; k++) this.write(out, k, valueAt(columns[k], row), this.ledger);
        row++;
      } else row = next;
    }
    for (let column = 0; plain && column < names.length; column++) {
      const sizes = plain.sizes(column);
      cells.census.countNumerals(column, sizes);
      cells.widths[column] = Math.max(cells.widths[column], sizes.longest);
    }
    return { bytes: out.finish(), census: cells.finish() };
  }
}
