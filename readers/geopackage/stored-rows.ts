// The records in a table's pages. They become values only if they are asked for.
import { Ledger } from "../../src/features/ledger.js";
import type { Field, Properties, Value } from "../../src/features/values.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { RowCursor } from "../../src/formats/geopackage/b-tree.js";
import { damaged } from "../../src/formats/geopackage/database.js";
import type { Storage, StoredRows } from "../../src/formats/geopackage/native.js";
import { PageRun, type PageList } from "../../src/formats/geopackage/page-run.js";
import { DOUBLE, FIRST_BLOB, INTEGER_64, NULL, ONE, RecordReader, ZERO } from "../../src/formats/geopackage/record.js";
import { badRecord } from "../../src/formats/typed-table/shapes.js";
import type { BlobReader } from "../../src/formats/geopackage/blob-reader.js";
import { badText, isText, typedValue } from "../typed-table/records.js";
import type { StoredMeta } from "./chunk.js";

export interface StoredParams {
  readonly fields: readonly Field[];
  readonly idsAreRowNumbers: boolean;
}

const HYPHEN = 0x2d;
const ISO_DATE = /^\d{4}-\d\d-\d\d$/;

export class StoredRecords implements StoredRows {
  readonly format = "geopackage";
  readonly count: number;
  readonly storage: Storage;
  readonly pages: PageList;
  readonly idsAreRowNumbers: boolean;
  readonly geometryOffsets: Uint32Array;
  readonly geometrySizes: Uint32Array;
  readonly reader: RecordReader;
  private readonly fields: readonly Field[];
  private readonly keys: Float64Array;
  private readonly starts: Uint32Array;
  private readonly sizes: Uint32Array;
  private readonly plain: Uint8Array;
  /** `check` has given the warnings. */
  private readonly ignored = new Ledger();
  private openRow = -1;

  /** If some records overflow their pages, all are put together in `gathered`. */
  constructor(
    readonly chunk: Buffer,
    { count, storage, pages }: StoredMeta,
    params: StoredParams,
    gathered: ByteWriter,
  ) {
    [this.count, this.storage, this.pages] = [count, storage, pages];
    [this.fields, this.idsAreRowNumbers] = [params.fields, params.idsAreRowNumbers];
    this.keys = new Float64Array(count);
    this.starts = new Uint32Array(count);
    this.sizes = new Uint32Array(count);
    this.geometryOffsets = new Uint32Array(count);
    this.geometrySizes = new Uint32Array(count);
    this.plain = new Uint8Array(count);
    const overflows = pages.numbers.length > pages.tree.length;
    gathered.length = 0;
    if (overflows) gathered.reserve(chunk.length);
    this.findRecords(overflows ? gathered : undefined);
    const columns = 1 + Math.max(storage.geometryAt, storage.fieldsAt.at(-1) ?? 0);
    this.reader = new RecordReader(overflows ? gathered.bytes : chunk, columns);
  }

  record(row: number): RecordReader {
    if (row !== this.openRow && !this.reader.open(this.starts[row], this.sizes[row])) {
      throw damaged(`The row with the key ${this.id(row)} is damaged.`);
    }
    this.openRow = row;
    return this.reader;
  }

  /** `blobs` reads the bytes of `reader`. */
  readGeometry(row: number, blobs: BlobReader): void {
    const column = this.storage.geometryAt;
    if (column < 0) return blobs.read(0, 0);
    const { starts, types } = this.record(row);
    if (types[column] === ZERO || types[column] === ONE) throw badRecord("The geometry is cut short.");
    this.geometryOffsets[row] = starts[column] - this.starts[row];
    this.geometrySizes[row] = starts[column + 1] - starts[column];
    blobs.read(starts[column], starts[column + 1]);
  }

  /** Throws for text that is not UTF-8, and warns of numbers that are not finite. */
  check(row: number, ledger: Ledger): void {
    const { fields } = this;
    const { fieldsAt } = this.storage;
    const record = this.record(row);
    const { types, starts, bytes } = record;
    let isPlain = true;
    for (let i = 0; i < fields.length; i++) {
      const column = fieldsAt[i];
      const type = types[column];
      if (type > FIRST_BLOB && type % 2 && !isText(bytes, starts[column], starts[column + 1])) throw badText(fields[i]);
      if (type === NULL || suits(record, column, fields[i])) continue;
      isPlain = false;
      if (type === DOUBLE) typedValue(record.value(column), fields[i], ledger);
    }
    this.plain[row] = Number(isPlain);
  }

  isPlain(row: number): boolean {
    return this.plain[row] === 1;
  }

  properties(row: number): Properties {
    const properties: Properties = new Map();
    for (let i = 0; i < this.fields.length; i++) properties.set(this.fields[i].name, this.fieldValue(row, i));
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const { fields } = this;
    for (let i = 0; i < fields.length; i++) if (fields[i].name === name) return this.fieldValue(row, i);
    return undefined;
  }

  id(row: number): number {
    return this.keys[row];
  }

  private findRecords(gathered: ByteWriter | undefined): void {
    const cursor = new RowCursor(new PageRun(this.chunk, this.pages), this.pages.tree);
    const { page } = cursor;
    for (let row = 0; cursor.next(); row++) {
      this.keys[row] = page.key;
      this.sizes[row] = page.size;
      this.starts[row] = gathered ? gathered.length : page.record;
      if (gathered) cursor.copyRecord(gathered);
    }
  }

  private fieldValue(row: number, field: number): Value {
    return typedValue(this.record(row).value(this.storage.fieldsAt[field]), this.fields[field], this.ignored);
  }
}

/** Whether a value is surely one that the field's declaration allows. SQLite itself takes any. */
function suits(
  { types, starts, bytes, view }: RecordReader,
  column: number,
  { type, bits = 64, width }: Field,
): boolean {
  const stored = types[column];
  const start = starts[column];
  const size = starts[column + 1] - start;
  if (stored >= FIRST_BLOB) {
    if (stored % 2 === 0) return type === "binary";
    if (type === "string") return !width || size <= width;
    if (type === "date") return ISO_DATE.test(bytes.toString("latin1", start, start + size));
    return type === "datetime" && size > 7 && bytes[start + 4] === HYPHEN && bytes[start + 7] === HYPHEN;
  }
  if (stored === ZERO || stored === ONE) return type === "integer" || type === "real" || type === "boolean";
  if (stored !== DOUBLE) {
    return (
      stored < INTEGER_64 && (type === "integer" ? 8 * size <= bits : type === "real" && (bits === 64 || size < 4))
    );
  }
  const number = view.getFloat64(start);
  return type === "real" && Number.isFinite(number) && (bits === 64 || Math.fround(number) === number);
}
