import { createReadStream, existsSync } from "node:fs";
import type { Database } from "node-sqlite3-wasm";
import { DatumflowError } from "../../src/features/errors.js";
import {
  contentsOf,
  isSqliteError,
  openDatabase,
  openPackage,
  select,
  unreadable,
  type OpenPackage,
} from "../../src/formats/geopackage/database.js";
import { Pages } from "../../src/formats/geopackage/pages.js";
import { fold } from "./layout.js";
import type { Destination, OutputFile, WriteContext } from "../../src/formats/writer.js";

/** On Windows node-sqlite3-wasm opens paths of up to 260 bytes, of which SQLite keeps some for "-journal". */
const MOST_PATH_BYTES = 240;
const FLUSH_EVERY_BYTES = 6 << 20;

/** The first pages of the file's tables and indexes. */
export class Roots {
  readonly all: readonly { readonly name: string; readonly page: number }[];

  constructor(database: Database) {
    this.all = select(database, "SELECT name, rootpage page FROM sqlite_master WHERE rootpage");
  }

  of(table: string): number {
    const root = this.all.find(({ name }) => fold(name) === fold(table));
    if (!root) throw new Error("A table that was created is missing.");
    return root.page;
  }
}

/** The output, under a path that SQLite can open. */
export class PackageFile {
  private flushed = 0;

  private constructor(
    readonly path: string,
    private readonly output: OutputFile,
    private readonly shownPath: string,
  ) {}

  static async create(destination: Destination, context: WriteContext): Promise<PackageFile> {
    const output = await destination.create();
    const path = Buffer.byteLength(output.path) > MOST_PATH_BYTES ? destination.temporaryPath() : output.path;
    return new PackageFile(path, output, context.path);
  }

  /** Runs `work` in one transaction. `pageBytes` is for a file that is still empty. */
  async edit<T>(work: (database: Database) => T | Promise<T>, pageBytes?: number): Promise<T> {
    let database: Database | undefined;
    try {
      database = await openDatabase(this.path, false);
      if (pageBytes) database.exec(`PRAGMA page_size = ${pageBytes}`);
      // The runner flushes the file and publishes it whole or not at all, which is all that a journal would do.
      database.exec(`PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF;
        PRAGMA foreign_keys = OFF; PRAGMA cell_size_check = ON; BEGIN`);
      const result = await work(database);
      database.exec("COMMIT");
      return result;
    } catch (cause) {
      if (!isSqliteError(cause) || cause.message.includes("malformed")) throw unreadable(cause);
      const reason = `The GeoPackage cannot be written: ${cause.message}.`;
      const remedy = /disk|open|memory/.test(cause.message)
        ? "Check that the disk has room for twice the output."
        : 'If the input is a GeoPackage, write its features to a new one, with --layer or --output-layer "{layer}".';
      throw new DatumflowError({ code: "write-failed", file: this.shownPath, reason, remedy }, { cause });
    } finally {
      database?.close();
    }
  }

  /** For a file that SQLite has closed. */
  async editPages<T>(work: (pages: Pages) => T | Promise<T>): Promise<T> {
    const pages = new Pages(this.path, "r+");
    try {
      return await work(pages);
    } finally {
      pages.close();
    }
  }

  /** Flushing along the way overlaps with the work. `written` is how many bytes that has given so far. */
  flushAt(written: number): void {
    if (written - this.flushed < FLUSH_EVERY_BYTES) return;
    this.flushed = written;
    this.startFlushing();
  }

  startFlushing(): void {
    this.output.startFlushing?.();
  }

  async finish(): Promise<void> {
    const { path, output } = this;
    if (path !== output.path) for await (const bytes of createReadStream(path)) await output.append(bytes as Buffer);
  }
}

/** Names the layers of the file that is being replaced, but for those that are written again. */
export async function warnOfLostLayers(
  layers: readonly string[],
  destination: Destination,
  { path, warn }: WriteContext,
): Promise<void> {
  if (path === "-" || !existsSync(path)) return;
  const written = new Set(layers.map((name) => name.toLowerCase()));
  let old: OpenPackage | undefined;
  try {
    old = await openPackage(path, destination.temporaryPath());
    const lost = contentsOf(old.database).filter(({ name }) => !written.has(name.toLowerCase()));
    const names = lost.map(({ name }) => `"${name}"`).join(", ");
    if (names) warn("layers-replaced", `The GeoPackage was replaced as a whole, and no longer holds ${names}.`);
  } catch (error) {
    // What cannot be read has no layers to name, and the user has asked to replace it.
    if (!(error instanceof DatumflowError || isSqliteError(error))) throw error;
  } finally {
    old?.close();
  }
}
