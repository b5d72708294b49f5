import { closeSync, copyFileSync, fstatSync, mkdirSync, openSync, realpathSync, rmSync } from "node:fs";
import { statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import type { Database, JSValue } from "node-sqlite3-wasm";
import { DatumflowError } from "../../features/errors.js";
import { compileQuickly } from "../../io/v8-flags.js";
import { requireWebAssembly } from "../needs-webassembly.js";
import { readFully } from "../typed-table/read-fully.js";

export const FILE_HEADER_BYTES = 100;

/** Only the main thread needs SQLite, so it is loaded here and not with the decoder or encoder. */
async function loadSqlite() {
  requireWebAssembly("GeoPackage");
  return (await import("node-sqlite3-wasm")).default;
}

export async function openDatabase(path: string, readOnly: boolean): Promise<Database> {
  const sqlite = await loadSqlite();
  return new sqlite.Database(path, { readOnly });
}

/** A file below this is done before all of SQLite would be compiled. */
const BYTES_WORTH_COMPILING = 8 << 20;

/**
 * Rows are mostly read and written in a file's pages, so SQLite has little to do. Optimising its interpreter would take
 * most of a second of processor time, and 45 MB, which does not pay even for a view.
 */
export async function expectLittleSql(fileBytes: number): Promise<void> {
  if (fileBytes > BYTES_WORTH_COMPILING) await compileQuickly(loadSqlite);
}

export function isSqliteError(error: unknown): error is Error {
  return error instanceof Error && error.name === "SQLite3Error";
}

export function damaged(reason: string, code = "bad-geopackage"): DatumflowError {
  return new DatumflowError({ code, reason, remedy: "Copy or export the GeoPackage again." });
}

/** For a view or generated column that needs more than our SQLite has. The file itself is sound. */
export function unavailableSql(what: string): DatumflowError {
  return new DatumflowError({
    code: "unavailable-sql",
    reason: `The layer is computed by SQL that datumflow cannot run (${what}).`,
    remedy:
      "Save it as a table in a program that can show it, in QGIS with Export > Save Features As; or choose another layer with --layer.",
  });
}

/** SQLite's errors in our terms; others pass unchanged. */
export function unreadable(error: unknown): unknown {
  if (!isSqliteError(error)) return error;
  const isMissing = /^(no such (function|module|collation)|unknown function|unsafe use of|wrong number of arguments)/;
  if (isMissing.test(error.message)) return unavailableSql(error.message);
  if (
    /^(no such (table|column): (?!(main\.)?gpkg_)|view .* is circularly defined|expected \d+ columns for|ambiguous column)/.test(
      error.message,
    )
  ) {
    return new DatumflowError({
      code: "broken-view",
      reason: `The layer is a view that no longer fits the tables from which it is made (${error.message}).`,
      remedy:
        "Choose another layer with --layer, such as that table; or mend or delete the view, in QGIS with the DB Manager.",
    });
  }
  return damaged(`The GeoPackage cannot be read: ${error.message}.`);
}

export function select<Row>(database: Database, sql: string, ...values: JSValue[]): Row[] {
  return database.all(sql, values) as Row[];
}

/** The distinct values of the query's column `name`. */
export function namesOf(database: Database, sql: string, ...values: JSValue[]): string[] {
  return [...new Set(select<{ name: unknown }>(database, sql, ...values).map(({ name }) => String(name)))];
}

export interface OpenPackage {
  readonly database: Database;
  /** The write-ahead log, if it was read too. */
  readonly sidecars: readonly string[];
  close(): void;
}

/**
 * Opens a GeoPackage for reading. The library makes a lock folder beside whatever it opens, and SQLite a log beside
 * a file in WAL mode, so it is given a link in `folder`, which is made here and removed on closing.
 */
export async function openPackage(path: string, folder: string): Promise<OpenPackage> {
  const real = realpathSync(path);
  const sidecars = [`${real}-wal`].filter(hasContent);
  checkHeader(real, sidecars.length > 0);
  checkNoJournal(`${real}-journal`);
  const link = join(folder, "input.gpkg");
  let database: Database | undefined;
  const close = (): void => {
    if (database?.isOpen) database.close();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    mkdirSync(folder);
    linkOrCopy(real, link);
    for (const log of sidecars) copyFileSync(log, `${link}-wal`);
    database = await openDatabase(link, true);
    // The library has no shared memory, without which SQLite reads a log only under an exclusive lock.
    database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF; PRAGMA cell_size_check = ON");
    return { database, sidecars, close };
  } catch (error) {
    close();
    throw unreadable(error);
  }
}

function hasContent(path: string): boolean {
  return Boolean(statSync(path, { throwIfNoEntry: false })?.size);
}

function linkOrCopy(path: string, link: string): void {
  try {
    symlinkSync(path, link);
  } catch {
    // Windows allows links only to some users.
    copyFileSync(path, link);
  }
}

function readStart(path: string, length: number): { start: Buffer; size: number } {
  const descriptor = openSync(path, "r");
  try {
    const start = Buffer.alloc(length);
    readFully(descriptor, start, 0);
    return { start, size: fstatSync(descriptor).size };
  } finally {
    closeSync(descriptor);
  }
}

export function pageSizeOf(header: Buffer): number {
  return header.readUInt16BE(16) === 1 ? 65_536 : header.readUInt16BE(16);
}

/** sqlite.org/fileformat2.html, section 1.3. SQLite itself reads the missing end of a last page as zeros. */
function checkHeader(path: string, hasLog: boolean): void {
  const { start, size } = readStart(path, FILE_HEADER_BYTES);
  if (start.toString("latin1", 0, 16) !== "SQLite format 3\0") {
    const remedy = "Export it again, or name its true format with --input-format (config: format).";
    throw new DatumflowError({ code: "bad-geopackage", reason: "This is not a GeoPackage.", remedy });
  }
  if (start.readUInt32BE(56) > 1) throw damaged("The GeoPackage's text is UTF-16, and only UTF-8 is read.");
  const pageSize = pageSizeOf(start);
  const isCounted = !hasLog && start.readUInt32BE(24) === start.readUInt32BE(92);
  const expected = pageSize * ((isCounted && start.readUInt32BE(28)) || Math.ceil(size / pageSize));
  if (size < expected) throw damaged(`The file was cut short: it has ${size} of ${expected} bytes.`, "truncated");
}

/** The library never rolls a journal back, and would show a change that is half made. */
function checkNoJournal(journal: string): void {
  if (!hasContent(journal) || readStart(journal, 8).start.toString("hex") !== "d9d505f920a163d7") return;
  throw new DatumflowError({
    code: "unfinished-write",
    reason: "A program is changing the GeoPackage, or was stopped while it did: there is a -journal file beside it.",
    remedy: "Let that program finish; or open the file once in QGIS or sqlite3, which undoes the unfinished change.",
  });
}

export interface Content {
  readonly name: string;
  readonly kind: string;
  readonly title: string | null;
  readonly description: string | null;
}

export function hasTable(database: Database, name: string): boolean {
  return select(database, "SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE", name).length > 0;
}

/** All that the file lists, tiles too. */
export function contentsOf(database: Database): Content[] {
  if (!hasTable(database, "gpkg_contents")) throw damaged("This is an SQLite database, but not a GeoPackage.");
  return select<Content>(
    database,
    `SELECT CAST(table_name AS TEXT) name, lower(data_type) kind, CAST(identifier AS TEXT) title,
       CAST(description AS TEXT) description FROM gpkg_contents WHERE table_name NOT NULL ORDER BY table_name`,
  );
}
