// The fast way through a table that is rewritten: its records as they lie in the file, with only the geometry decoded.
import type { Records } from "../../src/features/batch.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Field, Properties, Value } from "../../src/features/values.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { RowCursor } from "../../src/formats/geopackage/b-tree.js";
import { damaged } from "../../src/formats/geopackage/database.js";
import type { Storage } from "../../src/formats/geopackage/native.js";
import type { Pages } from "../../src/formats/geopackage/pages.js";
import { RecordColumn } from "../../src/formats/geopackage/record.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { typedValue } from "../typed-table/records.js";
import type { ChunkMeta } from "./chunk.js";

/** A row is its size, its key as a double, and its record. */
const KEY_AT = 4;
const RECORD_AT = 12;

export function* storedChunks(
  pages: Pages,
  storage: Storage,
  total: number,
  size: number,
): Generator<InputChunk<ChunkMeta>> {
  const cursor = new RowCursor(pages, storage.rootPage);
  for (let hasRow = cursor.next(), done = 0; hasRow;) {
    const out = new ByteWriter(size);
    let count = 0;
    do {
      const start = out.length;
      out.reserve(RECORD_AT);
      out.length += RECORD_AT;
      cursor.copyRecord(out);
      out.view.setUint32(start, out.length - start, true);
      out.view.setFloat64(start + KEY_AT, cursor.key, true);
      count++;
    } while ((hasRow = cursor.next()) && out.length < size);
    done += count;
    yield { bytes: [out.finish()], meta: { count, badText: new Map(), storage }, progress: done / total };
  }
}

export class StoredRecords implements Records {
  readonly format = "geopackage";
  /** Of the value last found, in the chunk. */
  start = 0;
  end = 0;
  private readonly starts: Uint32Array;
  private readonly column = new RecordColumn();

  constructor(
    private readonly bytes: Buffer,
    readonly count: number,
    private readonly fields: readonly Field[],
    private readonly storage: Storage,
  ) {
    const starts = (this.starts = new Uint32Array(count + 1));
    for (let row = 0; row < count; row++) starts[row + 1] = starts[row] + bytes.readUInt32LE(starts[row]);
  }

  find(row: number, index: number): void {
    const { column, starts } = this;
    const record = starts[row] + RECORD_AT;
    const isWhole = column.seek(this.bytes, record, starts[row + 1], index);
    this.start = record + column.offset;
    this.end = this.start + column.size;
    if (!isWhole || this.end > starts[row + 1]) throw damaged(`The row with the key ${this.id(row)} is damaged.`);
  }

  properties(row: number): Properties {
    return new Map(this.fields.map(({ name }, field) => [name, this.fieldValue(row, field)]));
  }

  value(row: number, name: string): Value | undefined {
    const field = this.fields.findIndex((one) => one.name === name);
    return field < 0 ? undefined : this.fieldValue(row, field);
  }

  id(row: number): number {
    return this.bytes.readDoubleLE(this.starts[row] + KEY_AT);
  }

  private fieldValue(row: number, field: number): Value {
    this.find(row, this.storage.fieldsAt[field]);
    return typedValue(this.column.value(this.bytes, this.starts[row] + RECORD_AT), this.fields[field], new Ledger());
  }
}
