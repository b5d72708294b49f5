import { setImmediate as breathe } from "node:timers/promises";
import type { Database, JSValue } from "node-sqlite3-wasm";
import { valueNumber, valueText, type Value } from "../../src/features/values.js";
import { quoted } from "../../src/formats/geopackage/database.js";
import { COLUMN_TYPES, SRS_ID_AT } from "../../src/formats/geopackage/schema.js";
import { cellsStart } from "../typed-table/row-store.js";
import { keyOf, ROW_HEAD_BYTES, wholeNumber } from "../typed-table/rows.js";
import { boxOf, type Column } from "../typed-table/table.js";
import { geometryTypeName } from "./catalogue.js";
import { Inserter } from "./inserter.js";
import type { Layout } from "./layout.js";
import type { SpatialIndex } from "./spatial-index.js";

function sqlType(column: Column): string {
  const [sql] = COLUMN_TYPES.find(([, type, bits]) => type === column.type && bits === column.bits) ?? COLUMN_TYPES[0];
  return column.type === "string" && column.width ? `${sql}(${column.width})` : sql;
}

function isText({ type, bits }: Column): boolean {
  return !bits && type !== "boolean" && type !== "binary";
}

function sqlValue(value: Value, column: Column): JSValue {
  if (value === null) return null;
  if (isText(column)) {
    const text = valueText(value);
    // The library would cut text at a NUL; as bytes it arrives whole, and is cast back.
    return text.includes("\0") ? Buffer.from(text) : text;
  }
  if (typeof value === "boolean" || value instanceof Uint8Array) return value;
  const number = valueNumber(value);
  return column.type === "integer" && !Number.isSafeInteger(number) ? wholeNumber(value) : number;
}

export async function writeTable(
  database: Database,
  { table, name, id, geometry, columns }: Layout,
  srsId: number,
  index: SpatialIndex | undefined,
): Promise<void> {
  const leading = [`${quoted(id)} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL`];
  if (geometry !== undefined) leading.push(`${quoted(geometry)} ${geometryTypeName(table)}`);
  const definitions = [...leading, ...columns.map((column) => `${quoted(column.name)} ${sqlType(column)}`)];
  database.exec(`CREATE TABLE ${quoted(name)} (${definitions.join(", ")})`);
  const placeholders = [...leading.map(() => "?"), ...columns.map((one) => (isText(one) ? "CAST(? AS TEXT)" : "?"))];
  const inserter = new Inserter(database, quoted(name), placeholders);
  let count = 0;
  const insert = (bytes: Buffer, start: number): void => {
    const values = table.values(bytes, start);
    const key = (table.hasKeys ? keyOf(values[0]) : undefined) ?? ++count;
    inserter.push(key);
    if (geometry !== undefined) inserter.push(blobOf(bytes, start, srsId));
    for (const column of columns) inserter.push(sqlValue(values[column.cell], column));
    index?.add(key, boxOf(bytes, start));
  };
  await inserter.run(() => table.rows.inOrder(insert, () => breathe(inserter.detach())));
}

function blobOf(bytes: Buffer, row: number, srsId: number): Uint8Array | null {
  const start = row + ROW_HEAD_BYTES;
  const size = cellsStart(bytes, row) - start;
  if (size === 0) return null;
  bytes.writeInt32LE(srsId, start + SRS_ID_AT);
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start, size);
}
