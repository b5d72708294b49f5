// The records in a table's pages. They become values only if they are asked for.
import type { CellSpans } from "../../src/features/cell-spans.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Field, FieldType, Properties, Value } from "../../src/features/values.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { FIELD_VALUES, MOST_ROWS, ROW_TABLE, TABLE_COPY } from "../../src/kernel/layout.js";
import * as at from "../../src/kernel/table-rows.js";
import { RowCursor } from "../../src/formats/geopackage/b-tree.js";
import { damaged } from "../../src/formats/geopackage/database.js";
import type { Storage, StoredRows } from "../../src/formats/geopackage/native.js";
import { PageRun, type PageList } from "../../src/formats/geopackage/page-run.js";
import { DOUBLE, FIRST_BLOB, INTEGER_64, NULL, ONE, RecordReader, ZERO } from "../../src/formats/geopackage/record.js";
import { KernelTable } from "../../src/formats/typed-table/kernel-table.js";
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
  readonly rows: Int32Array;
  readonly table: KernelTable | undefined;
  readonly reader: RecordReader;
  private readonly fields: readonly Field[];
  private readonly keys: Float64Array;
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
    this.rows = new Int32Array(at.ROW_INTEGERS * count);
    this.keys = new Float64Array(this.rows.buffer);
    const columns = kernelColumns(storage, params.fields);
    const target = pages.numbers.length > pages.tree.length ? gathered : undefined;
    gathered.length = 0;
    const table = KernelTable.of(chunk, this.rows, columns);
    const isFound = table !== undefined && this.findInKernel(table, target);
    if (!isFound) this.findRecords(target);
    const bytes = target?.finish() ?? chunk;
    if (isFound) this.table = target ? KernelTable.of(bytes, this.rows, columns) : table;
    this.reader = new RecordReader(bytes, columns.length / at.COLUMN_INTEGERS);
  }

  /** The fast path: adds the plain rows from the builder's next on, perhaps none, and `checks` their fields. */
  plainReader(builder: GeometryBuilder, checks: boolean): () => void {
    const { table, count, storage, reader } = this;
    if (!table) return () => undefined;
    const toAddress = table.hold();
    const read = (): number =>
      table.kernel.run.readRecords(
        builder.featureCount,
        count,
        toAddress,
        reader.types.length,
        storage.geometryAt,
        Number(checks),
      );
    return () => void table.collect(builder, read);
  }

  record(row: number): RecordReader {
    if (row !== this.openRow && !this.reader.open(this.of(row, at.START), this.of(row, at.SIZE))) {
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
    this.rows[at.ROW_INTEGERS * row + at.GEOMETRY_OFFSET] = starts[column] - this.of(row, at.START);
    this.rows[at.ROW_INTEGERS * row + at.GEOMETRY_SIZE] = starts[column + 1] - starts[column];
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
    this.rows[at.ROW_INTEGERS * row + at.IS_PLAIN] = Number(isPlain);
  }

  isPlain(row: number): boolean {
    return this.of(row, at.IS_PLAIN) === 1;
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
    return this.keys[(at.ROW_INTEGERS / 2) * row];
  }

  cells(name: string): CellSpans | undefined {
    const { table } = this;
    const field = this.fields.findIndex((one) => one.name === name);
    if (!table || field < 0) return undefined;
    const column = this.storage.fieldsAt[field];
    const toAddress = table.hold();
    const find = (rows: Uint32Array): true => {
      table.kernel.integers.set(rows, ROW_TABLE / 4);
      table.kernel.run.readColumn(rows.length, toAddress, column);
      return true;
    };
    return { text: table.text, find };
  }

  numbers(name: string, rows: Uint32Array, numbers: Float64Array): boolean {
    const type = this.fields.find((field) => field.name === name)?.type;
    const cells = type === "integer" || type === "real" ? this.cells(name) : undefined;
    if (!cells) return false;
    const { doubles, integers } = cells.text.kernel;
    for (let first = 0; first < rows.length; first += MOST_ROWS) {
      const run = rows.subarray(first, first + MOST_ROWS);
      cells.find(run, integers);
      numbers.set(doubles.subarray(FIELD_VALUES / 8, FIELD_VALUES / 8 + run.length), first);
    }
    return true;
  }

  private of(row: number, integer: number): number {
    return this.rows[at.ROW_INTEGERS * row + integer];
  }

  private findInKernel(table: KernelTable, gathered: ByteWriter | undefined): boolean {
    const { kernel, text } = table;
    const { size, usable } = this.pages;
    const length = kernel.run.findRecords(text.hold(0), text.end, size, usable, gathered ? 1 : 0);
    if (length < 0) return false;
    table.takeRows(0, this.count);
    gathered?.copy(kernel.bytes, TABLE_COPY, TABLE_COPY + length);
    return true;
  }

  private findRecords(gathered: ByteWriter | undefined): void {
    const cursor = new RowCursor(new PageRun(this.chunk, this.pages), this.pages.tree);
    const { page } = cursor;
    for (let row = 0; cursor.next(); row++) {
      this.keys[(at.ROW_INTEGERS / 2) * row] = page.key;
      this.rows[at.ROW_INTEGERS * row + at.SIZE] = page.size;
      this.rows[at.ROW_INTEGERS * row + at.START] = gathered ? gathered.length : page.record;
      if (gathered) cursor.copyRecord(gathered);
    }
  }

  private fieldValue(row: number, field: number): Value {
    return typedValue(this.record(row).value(this.storage.fieldsAt[field]), this.fields[field], this.ignored);
  }
}

const KINDS: Readonly<Partial<Record<FieldType, number>>> = {
  boolean: at.BOOLEAN,
  integer: at.INTEGER,
  real: at.REAL,
  binary: at.BINARY,
  string: at.STRING,
  date: at.DATE,
  datetime: at.DATETIME,
};

/** One for each column of a record. */
function kernelColumns({ columns: count, fieldsAt }: Storage, fields: readonly Field[]): Int32Array {
  const columns = new Int32Array(at.COLUMN_INTEGERS * count);
  fields.forEach(({ type, bits = 64, width = 0 }, i) => {
    columns.set([KINDS[type] ?? at.OTHER, type === "string" ? width : bits / 8], at.COLUMN_INTEGERS * fieldsAt[i]);
  });
  return columns;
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
