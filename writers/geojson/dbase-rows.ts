// The fast path from a Shapefile: the kernel prints runs of plain features, and of any other the row as an object.
import type { Batch } from "../../src/features/batch.js";
import { KernelRun } from "../../src/features/kernel-run.js";
import { DbaseRecords } from "../../src/formats/shapefile/records.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { loadKernel, type Kernel } from "../../src/kernel/kernel.js";
import {
  ASCII_TEXT,
  CELL_BOUNDS,
  COLUMN_NAMES,
  COLUMN_NAMES_BYTES,
  LATIN_TEXT,
  OUTPUT,
  UTF8_TEXT,
} from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";
import type { EncoderParams } from "./params.js";

/** What the kernel needs of one table, which serves for all its batches. */
interface Template {
  readonly texts: Buffer;
  readonly entries: Int32Array;
}

function templateOf({ cells, byName }: DbaseRecords["layout"], around: readonly string[]): Template | null {
  const isPlain = cells.every(({ kind, start, end }) => ["C", "N", "F", "D"].includes(kind) && end > start);
  if (!isPlain || cells.length === 0 || byName.size < cells.length) return null;
  const openings = cells.map(({ name }, column) => `${column === 0 ? "{" : ","}${JSON.stringify(name)}:`);
  let length = 0;
  const ends = [...openings, ...around].map((text) => (length += Buffer.byteLength(text)));
  const columns = cells.flatMap(({ kind, end }, column) => [
    (kind === "F" ? "N" : kind).charCodeAt(0),
    end,
    ends[column],
  ]);
  const entries = Int32Array.from([...columns, ...ends.slice(cells.length)]);
  return length > COLUMN_NAMES_BYTES ? null : { texts: Buffer.from([...openings, ...around].join("")), entries };
}

function encodingOf(records: DbaseRecords): number {
  const { codec } = records.layout;
  if (codec.encoding === "utf-8") return records.areUtf8 ? UTF8_TEXT : ASCII_TEXT;
  return codec.encoding === "windows-1252" || codec.encoding === "iso-8859-1" ? LATIN_TEXT : ASCII_TEXT;
}

/** For one batch. */
export class DbaseRows {
  private readonly text: KernelText;
  private readonly held: KernelRun;
  private readonly encoding: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly batch: Batch,
    private readonly records: DbaseRecords,
    { texts, entries }: Template,
  ) {
    kernel.bytes.set(texts, COLUMN_NAMES);
    kernel.integers.set(entries, CELL_BOUNDS / 4);
    this.text = new KernelText(kernel, records.bytes);
    this.held = new KernelRun(kernel, batch);
    this.encoding = encodingOf(records);
  }

  /** Writes whole features from `first` on, and gives the first that is not plain, which may be the same. */
  features(first: number, out: ByteWriter, { precision, winds }: EncoderParams): number {
    const { kernel, batch, text, held } = this;
    const { rowBytes, cells } = this.records.layout;
    let feature = first;
    for (let before = -1; feature > before && feature < batch.rows.length;) {
      if (batch.added || batch.geometries.dimensions[feature] !== 0 || !held.hold(feature)) break;
      text.hold(batch.rows[feature] * rowBytes);
      before = feature;
      const next = kernel.run.printDbaseFeatures(
        feature - held.first,
        held.end - held.first,
        text.toAddress,
        rowBytes,
        text.end,
        cells.length,
        this.encoding,
        precision.xy ?? -1,
        Number(winds),
      );
      out.copy(kernel.bytes, OUTPUT, OUTPUT + kernel.results[0]);
      feature = held.first + next;
    }
    return feature;
  }

  /** Writes the row's properties; false, and nothing, if they are left to the general path. */
  properties(row: number, out: ByteWriter): boolean {
    const { kernel, text } = this;
    const { rowBytes, cells } = this.records.layout;
    const start = text.hold(row * rowBytes);
    const printed = start + rowBytes <= text.end ? kernel.run.printDbaseRow(start, cells.length, this.encoding) : 0;
    out.copy(kernel.bytes, OUTPUT, OUTPUT + printed);
    return printed > 0;
  }
}

/** Undefined unless the batch's attributes are unchanged rows of a dBase table with only text, numbers and dates. */
export type DbaseRowsOf = (batch: Batch) => DbaseRows | undefined;

/** `around` are the texts around the values, as kernel/dbase-features.ts numbers them. */
export function dbaseRowsWith(around: readonly string[]): DbaseRowsOf {
  const templates = new WeakMap<object, Template | null>();
  return (batch) => {
    const { records, properties, added } = batch;
    const kernel = loadKernel();
    if (!kernel || properties || !(records instanceof DbaseRecords)) return undefined;
    const { layout } = records;
    if (added && [...added.keys()].some((name) => layout.byName.has(name))) return undefined;
    if (!templates.has(layout)) templates.set(layout, templateOf(layout, around));
    const template = templates.get(layout);
    return template ? new DbaseRows(kernel, batch, records, template) : undefined;
  };
}
