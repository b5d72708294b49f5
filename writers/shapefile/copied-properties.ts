// The fast path from GeoJSON to a .dbf: the kernel copies plain values as text, and counts them.
import { holdsAll } from "../../src/features/cell-spans.js";
import { FLAGS, HAS_FOREIGN_MEMBERS, ID, PROPERTIES, type GeoJsonRecords } from "../../src/formats/geojson/records.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { Kernel } from "../../src/kernel/kernel.js";
import {
  FIELD_ENDS,
  FIELD_TABLE,
  FIELD_TEXTS,
  FIELD_TEXTS_BYTES,
  MOST_FIELDS,
  OUTPUT,
} from "../../src/kernel/layout.js";
import * as entry from "../../src/kernel/tally-table.js";
import { KernelText } from "../../src/kernel/text.js";
import type { LooseCells } from "./loose-cells.js";

/** For one batch. */
export class CopiedProperties {
  private readonly text: KernelText;
  /** How many of the census's columns the kernel knows, and where their names end. */
  private columns = 0;
  private namesEnd = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly records: GeoJsonRecords,
    private readonly cells: LooseCells,
  ) {
    this.text = new KernelText(kernel, records.bytes);
  }

  /** Writes up to MOST_ROWS `rows`. One that needs care, or brings a new name, is left to `general`, by its index. */
  write(rows: Uint32Array, out: ByteWriter, general: (index: number) => void): void {
    const { records, text } = this;
    const { run, bytes, integers, results } = this.kernel;
    const objects = integers.subarray(FIELD_ENDS / 4);
    const isHeld = holdsAll(text);
    for (let k = 0; k < rows.length; k++) {
      const hasMore = records.cell(rows[k], ID) !== 0 || (records.cell(rows[k], FLAGS) & HAS_FOREIGN_MEMBERS) !== 0;
      objects[k] = isHeld && !hasMore ? records.cell(rows[k], PROPERTIES) : 0;
    }
    this.columns = this.namesEnd = 0;
    for (let index = 0, next; index < rows.length; index = next) {
      this.handOverNames();
      next = run.copyProperties(index, rows.length, this.columns, text.toAddress);
      out.copy(bytes, OUTPUT, OUTPUT + results[0]);
      if (next < rows.length) general(next++);
    }
    this.takeTallies();
  }

  private handOverNames(): void {
    const { bytes, integers } = this.kernel;
    const { tallies } = this.cells.census;
    for (; this.columns < Math.min(tallies.length, MOST_FIELDS); this.columns++) {
      const name = Buffer.from(JSON.stringify(tallies[this.columns].name));
      if (this.namesEnd + name.length > FIELD_TEXTS_BYTES) return;
      bytes.set(name, FIELD_TEXTS + this.namesEnd);
      const first = FIELD_TABLE / 4 + entry.ENTRIES * this.columns;
      integers.fill(0, first, first + entry.ENTRIES);
      integers[first + entry.NAME_END] = this.namesEnd += name.length;
    }
  }

  private takeTallies(): void {
    const { cells } = this;
    for (let column = 0; column < this.columns; column++) {
      const counted = this.kernel.integers.subarray(FIELD_TABLE / 4 + entry.ENTRIES * column);
      if (counted[entry.LAST_ROW] === 0) continue;
      const tally = {
        name: cells.census.tallies[column].name,
        kinds: counted[entry.KINDS],
        textBytes: counted[entry.TEXT_BYTES],
        textLength: counted[entry.TEXT_LENGTH],
        integerDigits: counted[entry.INTEGER_DIGITS],
        decimals: counted[entry.DECIMALS],
        integerBits: counted[entry.INTEGER_BITS],
      };
      cells.census.merge([tally]);
      cells.widths[cells.columnOf(tally.name)] = Math.max(cells.widths[column], tally.textBytes);
    }
  }
}
