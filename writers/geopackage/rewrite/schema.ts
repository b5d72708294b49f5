// Changes to the schema that SQL has no statement for, or none that keeps the stored text.
import type { Database, JSValue } from "node-sqlite3-wasm";
import { select } from "../../../src/formats/geopackage/database.js";
import { tokensOf, unquoted } from "../../../src/formats/geopackage/stored-sql.js";

export interface Trigger {
  readonly name: string;
  readonly table: string;
  readonly sql: Uint8Array;
}

export function editSchema(database: Database, sql: string, ...rows: JSValue[][]): void {
  database.exec("PRAGMA writable_schema = ON");
  for (const values of rows) database.run(sql, values);
  database.exec("PRAGMA writable_schema = RESET");
}

/** Takes all triggers out, so that none fires. */
export function removeTriggers(database: Database): Trigger[] {
  const where = "FROM sqlite_master WHERE type = 'trigger'";
  const triggers = select<Trigger>(database, `SELECT name, tbl_name "table", CAST(sql AS BLOB) sql ${where}`);
  editSchema(database, `DELETE ${where}`, []);
  return triggers;
}

export function restoreTriggers(database: Database, triggers: readonly Trigger[]): void {
  const insert = "INSERT INTO sqlite_master VALUES ('trigger', ?, ?, 0, CAST(? AS TEXT))";
  editSchema(database, insert, ...triggers.map(({ name, table, sql }) => [name, table, sql]));
}

/** Replaces the type with which a column is declared. */
export function declareColumn(database: Database, table: string, column: string, old: string, type: string): void {
  const where = "WHERE type = 'table' AND name = ? COLLATE NOCASE";
  const [{ sql }] = select<{ sql: string }>(database, `SELECT sql FROM sqlite_master ${where}`, table);
  const tokens = tokensOf(sql);
  const is = (at: number, word: string): boolean => unquoted(tokens[at] ?? "").toLowerCase() === word.toLowerCase();
  const place = tokens.findIndex((_token, at) => is(at, old) && (is(at - 2, column) || is(at - 1, column)));
  if (place < 0) return;
  tokens[place] = type;
  editSchema(database, `UPDATE sqlite_master SET sql = ? ${where}`, [tokens.join(""), table]);
}
