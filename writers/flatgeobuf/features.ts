import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger, type Warn } from "../../src/features/ledger.js";
import { valueNumber, valueText, type Field, type Value } from "../../src/features/values.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { writeCounted } from "../../src/formats/typed-table/cells.js";
import { endBuffer, FlatReader } from "../../src/formats/flatgeobuf/flatbuffer.js";
import { GeometryReader } from "../../src/formats/flatgeobuf/read-geometry.js";
import { FEATURE, type CopyableRecords } from "../../src/formats/flatgeobuf/schema.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { kernelRows } from "../typed-table/kernel-rows.js";
import { cellsStart, sizeAt, type Framing } from "../typed-table/row-store.js";
import { ROW_HEAD_BYTES, wholeNumber, type PropertyCopier } from "../typed-table/rows.js";
import type { Column, Table } from "../typed-table/table.js";
import { writeFeatureStart } from "./geometry.js";

function writeProperty(out: ByteWriter, column: number, value: Value, { type, bits }: Field): void {
  if (value === null) return;
  out.reserve(2 + 8);
  out.view.setUint16(out.length, column, true);
  out.length += 2;
  if (type === "boolean") return out.byte(Number(value));
  if (!bits) return writeCounted(out, type === "binary" && value instanceof Uint8Array ? value : valueText(value));
  const { bytes, view, length: at } = out;
  if (type === "real") {
    if (bits === 64) view.setFloat64(at, valueNumber(value), true);
    else view.setFloat32(at, valueNumber(value), true);
  } else if (bits === 64) view.setBigInt64(at, wholeNumber(value), true);
  else bytes.writeIntLE(valueNumber(value), at, bits / 8);
  out.length += bits / 8;
}

/** Gives where the properties start. */
function beginProperties(out: ByteWriter): number {
  out.reserve(4);
  return (out.length += 4);
}

function endFeature(out: ByteWriter, start: number, properties: number): void {
  out.view.setUint32(properties - 4, out.length - properties, true);
  endBuffer(out, start);
}

/** From FlatGeobuf to itself, where the output has the input's `fields`. All of a row but its head is then a feature. */
export function propertyCopier(fields: readonly Field[]): PropertyCopier {
  return {
    start:
      ({ records, rows, properties }) =>
      (out, feature, row) => {
        if (properties || records.format !== "flatgeobuf") return false;
        const start = beginProperties(out);
        if (!(records as CopyableRecords).copyProperties(rows[feature], out)) return false;
        endFeature(out, row + ROW_HEAD_BYTES, start);
        return true;
      },
    startRuns(batch) {
      const { table } = batch.records as Partial<CopyableRecords>;
      if (batch.properties || batch.records.format !== "flatgeobuf" || !table) return undefined;
      const toAddress = table.hold();
      return kernelRows(table.kernel, batch, (first, end) => table.kernel.run.writeFlatRows(first, end, toAddress));
    },
    encode(out, properties, row) {
      const start = beginProperties(out);
      fields.forEach((field, i) => writeProperty(out, i, properties.get(field.name) ?? null, field));
      endFeature(out, row + ROW_HEAD_BYTES, start);
    },
  };
}

export const FEATURES: Framing = { headBytes: 4, endOf: (bytes, start) => start + 4 + sizeAt(bytes, start) };

/** The header states Z and M for all features, so where they differ each is given those that any has. Else 0. */
export function widening({ dimensions: { some, every } }: Table): number {
  return some === every ? 0 : some;
}

/** Completes stored rows to features, and writes them one after another from `start` on. */
export class FeatureWriter {
  private readonly out = new ByteWriter(1 << 16);
  private readonly builder = new GeometryBuilder();
  private readonly ledger = new Ledger();
  private readonly widenTo: number;
  private flushed = 0;

  constructor(
    private readonly table: Table,
    private readonly columns: readonly Column[],
    private readonly file: OutputFile,
    /** Whether the rows are finished features. */
    private readonly areFinished: boolean,
  ) {
    this.widenTo = widening(table);
  }

  /** Gives the feature's offset from the first. */
  write(bytes: Buffer, row: number): number {
    const start = this.out.length;
    if (!this.areFinished) this.complete(bytes, row);
    else if (this.widenTo) this.rebuild(bytes.subarray(row, FEATURES.endOf(bytes, row)));
    else this.out.copy(bytes, row, FEATURES.endOf(bytes, row));
    return this.flushed + start;
  }

  async flush(): Promise<void> {
    await this.file.append(this.out.bytes.subarray(0, this.out.length));
    this.flushed += this.out.length;
    this.out.length = 0;
  }

  report(warn: Warn): void {
    for (const { code, message } of this.ledger.warnings.values()) warn(code, message);
  }

  private complete(bytes: Buffer, row: number): void {
    const { out, columns } = this;
    const start = out.length;
    if (this.widenTo) this.widen(bytes.subarray(row + ROW_HEAD_BYTES, cellsStart(bytes, row)));
    else out.copy(bytes, row + ROW_HEAD_BYTES, cellsStart(bytes, row));
    const properties = beginProperties(out);
    const values = this.table.values(bytes, row);
    for (let i = 0; i < columns.length; i++) writeProperty(out, i, values[columns[i].cell], columns[i]);
    endFeature(out, start, properties);
  }

  private rebuild(feature: Buffer): void {
    const { out } = this;
    const start = out.length;
    this.widen(feature);
    const properties = beginProperties(out);
    const flat = new FlatReader(feature);
    const old = flat.vector(flat.root(4, feature.length), FEATURE.properties, 1);
    out.copy(feature, old, old + flat.length(old));
    endFeature(out, start, properties);
  }

  private widen(feature: Buffer): void {
    const flat = new FlatReader(feature);
    this.builder.reset();
    new GeometryReader(flat, this.builder, () => undefined).read(flat.root(4, feature.length), 0);
    writeFeatureStart(this.out, this.builder.finish(), 0, this.ledger, this.widenTo);
  }
}
