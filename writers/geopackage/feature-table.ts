import { setImmediate as breathe } from "node:timers/promises";
import type { Database } from "node-sqlite3-wasm";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { OUTPUT, ROW_TABLE, TABLE_COPY } from "../../src/kernel/layout.js";
import { KernelText } from "../../src/kernel/text.js";
import { FIRST_BLOB, NULL, varintBytes, Varints, writeVarint } from "../../src/formats/geopackage/record.js";
import { COLUMN_TYPES, SRS_ID_AT } from "../../src/formats/geopackage/schema.js";
import { quoted } from "../../src/formats/sql-names.js";
import { ownCellAt } from "../../src/formats/typed-table/cells.js";
import { BOX_BYTES, type BoxList } from "../typed-table/box-list.js";
import { cellsStart, rowEnd, sizeAt } from "../typed-table/row-store.js";
import { keyOf, ROW_HEAD_BYTES, type Key } from "../typed-table/rows.js";
import type { Column } from "../typed-table/table.js";
import { geometryTypeName } from "./catalogue.js";
import { KEY_BYTES, readCopied } from "./copied-fields.js";
import type { Layout } from "./layout.js";
import { RecordWriter, writeHeaderSize } from "./record-writer.js";
import type { TreeBuilder } from "./tree-builder.js";

const WINDOW_BYTES = 1 << 19;

function sqlType(column: Column): string {
  const [sql] = COLUMN_TYPES.find(([, type, bits]) => type === column.type && bits === column.bits) ?? COLUMN_TYPES[0];
  return column.type === "string" && column.width ? `${sql}(${column.width})` : sql;
}

/** The table stays empty, but SQLite is told of its last key. */
export function createTable(database: Database, { table, name, id, geometry, columns }: Layout): void {
  const leading = [`${quoted(id)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`];
  if (geometry !== undefined) leading.push(`${quoted(geometry)} ${geometryTypeName(table)}`);
  const definitions = [...leading, ...columns.map((column) => `${quoted(column.name)} ${sqlType(column)}`)];
  database.exec(`CREATE TABLE ${quoted(name)} (${definitions.join(", ")})`);
  const lastKey = BigInt(table.hasKeys ? table.lastKey : table.count);
  if (table.count) database.run("INSERT INTO sqlite_sequence VALUES (?, ?)", [name, lastKey]);
}

/** Makes records of a layer's rows: a null for the key, the geometry, and the fields. */
export class TableWriter {
  /** Whether the records of copied rows suit the columns, which they do unless a value has changed a type. */
  private readonly keepsCopies: boolean;
  private readonly writer = new RecordWriter();
  private readonly fields = new ByteWriter(1024);
  private readonly head = new Uint8Array(32);
  private readonly varints = new Varints();
  /** The rows at hand. */
  private window: Buffer = Buffer.alloc(0);
  private view: DataView = new DataView(this.window.buffer);
  private text: KernelText | undefined;
  private count = 0;

  constructor(
    private readonly layout: Layout,
    private readonly srsId: number,
    private readonly tree: TreeBuilder,
    private readonly boxes: BoxList | undefined,
  ) {
    const { table, columns } = layout;
    this.keepsCopies = table.hasKeys && columns.every(({ type }, i) => type === table.plan.fields.at(i)?.type);
  }

  /** `between` is called now and then. */
  async write(between: () => void): Promise<void> {
    await this.layout.table.rows.inRuns(this.rows.bind(this), () => breathe(between()), WINDOW_BYTES);
    this.tree.finish();
  }

  private rows(bytes: Buffer, start: number, view: DataView): number {
    const next =
      this.keepsCopies && ownCellAt(bytes, cellsStart(bytes, start), rowEnd(bytes, start))
        ? this.copiedRows(bytes, start)
        : start;
    if (next > start) return next;
    this.row(bytes, start, view);
    return rowEnd(bytes, start);
  }

  /** The fast path: the kernel makes the cells of copied rows that fit a page. Gives where the next row starts. */
  private copiedRows(bytes: Buffer, start: number): number {
    const { tree, layout } = this;
    const kernel = loadKernel();
    if (!kernel) return start;
    const text = this.text?.bytes === bytes ? this.text : (this.text = new KernelText(kernel, bytes));
    const isSpatial = Number(layout.geometry !== undefined);
    const next = kernel.run.makeCells(text.hold(start), text.end, this.srsId, isSpatial, tree.mostLocalBytes);
    const { results, integers } = kernel;
    tree.addCells(kernel.bytes.subarray(OUTPUT), integers.subarray(ROW_TABLE / 4, ROW_TABLE / 4 + results[0]));
    this.boxes?.addAll(kernel.bytes.subarray(TABLE_COPY, TABLE_COPY + BOX_BYTES * results[1]));
    return next - text.toAddress;
  }

  private row(bytes: Buffer, row: number, view: DataView): void {
    this.window = bytes;
    this.view = view;
    const copied = ownCellAt(bytes, cellsStart(bytes, row), rowEnd(bytes, row));
    const copiedEnd = copied && copied + sizeAt(bytes, copied - 4);
    if (copied && this.keepsCopies) {
      return this.add(row, this.view.getFloat64(copied, true), bytes, copied + KEY_BYTES, copiedEnd);
    }
    const { writer, fields } = this;
    const { table, columns } = this.layout;
    const values = table.values(bytes, row);
    if (copied) readCopied(bytes.subarray(copied, copiedEnd), table.plan.fields, values);
    for (const column of columns) writer.add(values[column.cell], column);
    fields.length = 0;
    writer.moveTo(fields);
    this.add(row, (table.hasKeys ? keyOf(values[0]) : undefined) ?? ++this.count, fields.bytes, 0, fields.length);
  }

  /** `fields` has a record of the fields alone, from `start` up to `end`. */
  private add(row: number, key: Key, fields: Buffer, start: number, end: number): void {
    const { tree, head, varints, window } = this;
    const blob = row + ROW_HEAD_BYTES;
    const blobEnd = cellsStart(window, row);
    if (blobEnd > blob) this.view.setInt32(blob + SRS_ID_AT, this.srsId, true);
    const blobType = blobEnd > blob ? FIRST_BLOB + 2 * (blobEnd - blob) : NULL;
    const isSpatial = this.layout.geometry !== undefined;
    varints.at = start;
    const values = start + varints.next(fields);
    let headEnd = writeHeaderSize(head, 0, 1 + (isSpatial ? varintBytes(blobType) : 0) + values - varints.at);
    head[headEnd++] = NULL;
    if (isSpatial) headEnd = writeVarint(head, headEnd, blobType);
    tree.begin(key, headEnd + blobEnd - blob + end - varints.at);
    tree.write(head, 0, headEnd);
    tree.write(fields, varints.at, values);
    tree.write(window, blob, blobEnd);
    tree.write(fields, values, end);
    this.boxes?.add(this.view, row, key);
  }
}
