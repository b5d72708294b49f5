// The fast path for the attributes of a Shapefile: the kernel prints a row as an object, without making its values.
import { isUtf8 } from "node:buffer";
import type { Batch } from "../../src/features/batch.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { CELL_BOUNDS, COLUMN_NAMES, COLUMN_NAMES_BYTES, OUTPUT } from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";

/** Writes the row's properties; false, and nothing, if they are left to the general path. */
export type WriteRow = (row: number, out: ByteWriter) => boolean;

/** Undefined unless the batch's attributes are unchanged rows of a dBase table with only text, numbers and dates. */
export function dbaseRowWriter({ records, properties, added }: Batch): WriteRow | undefined {
  const kernel = loadKernel();
  if (!kernel || properties || !(records instanceof DbaseRecords)) return undefined;
  const { cells, byName, rowBytes, codec } = records.layout;
  const isPlain = cells.every(({ kind, start, end }) => ["C", "N", "F", "D"].includes(kind) && end > start);
  if (!isPlain || cells.length === 0 || byName.size < cells.length) return undefined;
  if (added && [...added.keys()].some((name) => byName.has(name))) return undefined;
  let length = 0;
  for (const [column, { name, kind, end }] of cells.entries()) {
    const opening = Buffer.from(`${column === 0 ? "{" : ","}${JSON.stringify(name)}:`);
    if (length + opening.length > COLUMN_NAMES_BYTES) return undefined;
    kernel.bytes.set(opening, COLUMN_NAMES + length);
    length += opening.length;
    kernel.integers.set([(kind === "F" ? "N" : kind).charCodeAt(0), end, length], CELL_BOUNDS / 4 + 3 * column);
  }
  const text = new KernelText(kernel, records.bytes);
  const copiesUtf8 = Number(codec.encoding === "utf-8" && isUtf8(records.bytes));
  return (row, out) => {
    const start = text.hold(row * rowBytes);
    const printed = start + rowBytes <= text.end ? kernel.run.printDbaseRow(start, cells.length, copiesUtf8) : 0;
    out.copy(kernel.bytes, OUTPUT, OUTPUT + printed);
    return printed > 0;
  };
}
