// Turns the stored rows into those of a binary COPY, and sends them.
import type { DecimalMark, Value } from "../../src/features/values.js";
import { COPY_HEADER, COPY_TRAILER } from "../../src/formats/postgis/binary-copy.js";
import type { CopyIn } from "../../src/formats/postgis/session.js";
import { cellEnd, cellValue, spellingStart } from "../../src/formats/typed-table/cells.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { cellsStart, rowEnd, type RowStore } from "../typed-table/row-store.js";
import { ROW_HEAD_BYTES } from "../typed-table/rows.js";
import type { Table } from "../typed-table/table.js";
import { paddedDouble } from "./doubles.js";
import { copyGeometry } from "./geometry.js";
import { ROW_NUMBER, unfitValue, type Layout } from "./layout.js";
import { LONG_NUMBER } from "./traits.js";
import { textCapacity, valueWriter } from "./values.js";

/** Little enough for a socket to take at once, so that the server works while the next rows are made. */
const SENT_BYTES = 512 << 10;

/** The rows of a table, to which more may still be added. */
export interface Rows {
  readonly table: Table;
  readonly store: RowStore;
  /** Resolves when the store has more than `position` bytes, or has all rows. */
  readonly waitBeyond?: (position: number) => Promise<void>;
}

/** Appends UTF-8 as a value, without making a string of it. False, and nothing, if it has a NUL. */
function copyText(out: ByteWriter, bytes: Buffer, start: number, end: number): boolean {
  out.reserve(4 + end - start);
  const target = out.bytes;
  let to = out.length + 4;
  for (let from = start; from < end; from++) if ((target[to++] = bytes[from]) === 0) return false;
  out.view.setInt32(out.length, end - start);
  out.length = to;
  return true;
}

class RowCopier {
  readonly out = new ByteWriter(SENT_BYTES);
  /** Of the bytes of all rows, how many have been copied. */
  position = 0;
  /** Whether the encoder has found that doubles hold all numbers so far. That takes long, and is not done twice. */
  hasOnlyDoubles = false;
  private number = 0;
  private readonly writers: ReturnType<typeof valueWriter>[];
  private readonly capacities: number[];
  private readonly isDouble: boolean[];
  /** By cell, where it starts in the row at hand; 0 for null. */
  private readonly places: Int32Array;

  constructor(
    private readonly layout: Layout,
    mark: DecimalMark | undefined,
  ) {
    const { filled } = layout;
    this.writers = filled.map(({ column }) => valueWriter(column, mark));
    this.capacities = filled.map(({ column }) => textCapacity(column));
    this.isDouble = filled.map(({ column }) => column.base === "float8");
    this.places = new Int32Array(Math.max(0, ...filled.map(({ cell }) => cell)) + 1);
  }

  row(bytes: Buffer, start: number): void {
    const { out, places } = this;
    const { filled, geometry } = this.layout;
    const cells = cellsStart(bytes, start);
    const end = rowEnd(bytes, start);
    this.number++;
    this.position += end - start;
    for (let cell = 0; cell < places.length; cell++) places[cell] = 0;
    for (let at = cells; at < end; at = cellEnd(bytes, at)) {
      const cell = bytes[at] | (bytes[at + 1] << 8);
      if (cell < places.length) places[cell] = at;
    }
    out.reserve(2);
    out.view.setInt16(out.length, filled.length + (geometry ? 1 : 0));
    out.length += 2;
    for (let i = 0; i < filled.length; i++) {
      const { cell } = filled[i];
      if (cell === ROW_NUMBER) this.value(i, this.number);
      else if (places[cell] === 0) this.value(i, null);
      else this.cell(i, bytes, places[cell]);
    }
    if (geometry) copyGeometry(out, bytes, start + ROW_HEAD_BYTES, cells, geometry.type, geometry.srid);
  }

  private cell(column: number, bytes: Buffer, at: number): void {
    const end = cellEnd(bytes, at);
    const text = spellingStart(bytes, at, "text");
    if (text >= 0 && end - text <= this.capacities[column] && copyText(this.out, bytes, text, end)) return;
    const digits = this.isDouble[column] && this.hasOnlyDoubles ? spellingStart(bytes, at, "digits") : -1;
    if (digits < 0) this.value(column, cellValue(bytes, at, end));
    else this.value(column, paddedDouble(bytes, digits, end) || Number(bytes.toString("latin1", digits, end)));
  }

  private value(column: number, value: Value): void {
    if (!this.writers[column](this.out, value)) throw unfitValue(this.layout.filled[column].column, value, this.number);
  }
}

export async function copyRows(
  copy: CopyIn,
  layout: Layout,
  { table, store, waitBeyond }: Rows,
  mark: DecimalMark | undefined,
): Promise<void> {
  const copier = new RowCopier(layout, mark);
  const { out } = copier;
  const sendAndWait = async (): Promise<void> => {
    await copy.send(out.bytes.subarray(0, out.length));
    out.length = 0;
    await waitBeyond?.(copier.position);
    copier.hasOnlyDoubles = ![...table.traits.values()].some((traits) => traits & LONG_NUMBER);
  };
  out.copy(COPY_HEADER);
  await sendAndWait();
  await store.inOrder((bytes, start) => copier.row(bytes, start), sendAndWait, SENT_BYTES);
  await copy.send(COPY_TRAILER);
  await copy.end();
  releaseBytes(out.bytes);
}
