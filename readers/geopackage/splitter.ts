import { isUtf8 } from "node:buffer";
import type { Database, JSValue, SQLiteValue, Statement } from "node-sqlite3-wasm";
import type { Layer } from "../../src/features/layer.js";
import { asBuffer } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { writeCell, writeCounted } from "../../src/formats/typed-table/cells.js";
import { integerValue } from "../../src/formats/typed-table/native.js";
import { select, unreadable } from "../../src/formats/geopackage/database.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { quoted } from "../../src/formats/sql-names.js";
import type { Table } from "./catalogue.js";
import type { ChunkMeta, SelectedMeta } from "./chunk.js";
import type { StoredTable } from "./stored-table.js";

type Row = Record<string, SQLiteValue>;

const SAMPLES = 16;
const SAMPLE_BYTES = 16 << 10;
const SAMPLE_ROWS = 64;
const TEXT_MARK = 0x74;

/**
 * The library cuts text at a NUL and hides bad UTF-8, so text that is not plain ASCII is fetched as bytes. A letter in
 * front tells it from a blob.
 */
function exactly(column: string): string {
  const isPlain = `length(${column}) = octet_length(${column}) AND ${column} NOT GLOB '*[^ -~]*'`;
  return `CASE typeof(${column}) WHEN 'text' THEN iif(${isPlain}, ${column}, CAST('t' || ${column} AS BLOB))
    WHEN 'blob' THEN CAST('b' || ${column} AS BLOB) ELSE ${column} END`;
}

export class Splitter {
  readonly idsAreRowNumbers: boolean;
  readonly keys: Layer["keys"];
  /** Not known of a stored table that is rewritten, where it is of no use. */
  private readonly count: number;
  /** The least and the greatest key. */
  private readonly range: readonly number[];
  private readonly key: string | undefined;
  private readonly query: string;
  private readonly aliases: readonly string[];
  private readonly statements = new Set<Statement>();

  constructor(
    private readonly database: Database,
    { name, fields, native: { idColumn, geometryColumn }, isKeyed }: Table,
    /** It is closed with the splitter. */
    private readonly stored: StoredTable | undefined,
    asDocument: boolean,
  ) {
    const from = `FROM ${quoted(name)} AS t`;
    const column = (one: string): string => `t.${quoted(one)}`;
    const names = [...fields.map((field) => field.name), ...(idColumn === undefined ? [] : [idColumn])];
    this.aliases = names.map((_name, i) => `c${i}`);
    const geometry = geometryColumn === undefined ? "NULL" : `CAST(${column(geometryColumn)} AS BLOB)`;
    const cells = names.map((one, i) => `, ${exactly(column(one))} AS ${this.aliases[i]}`);
    this.query = `SELECT ${geometry} AS geometry${cells.join("")} ${from}`;
    this.key = isKeyed && idColumn !== undefined ? column(idColumn) : undefined;
    const aggregate = (sql: string): number => Number(select<Row>(database, `SELECT ${sql} AS n ${from}`)[0].n);
    try {
      this.range = this.key ? [aggregate(`min(${this.key})`), aggregate(`max(${this.key})`)] : [];
      this.count = stored ? (asDocument ? NaN : stored.count()) : aggregate("count(*)");
    } catch (error) {
      this.close();
      throw error;
    }
    this.idsAreRowNumbers = this.count === 0 || (this.range[0] === 1 && this.range[1] === this.count);
    if (idColumn === undefined || (stored && asDocument)) return;
    const differing = `SELECT 1 ${from} WHERE ${column("id")} IS NOT ${column(idColumn)} LIMIT 1`;
    const isRepeated = fields.some((field) => field.name === "id") && select(database, differing).length === 0;
    if (!isRepeated) this.keys = this.idsAreRowNumbers ? "row-numbers" : "needed";
  }

  async *chunks(size: number): AsyncGenerator<InputChunk<ChunkMeta>> {
    if (this.stored) yield* this.stored.chunks(size, this.range);
    else yield* this.cut(this.key ? `ORDER BY ${this.key}` : "", [], size);
  }

  sample(): InputChunk<ChunkMeta>[] {
    if (this.stored) return this.stored.sample(SAMPLES, SAMPLE_BYTES, SAMPLE_ROWS);
    const { key, count, range } = this;
    const rows = Math.min(SAMPLE_ROWS, Math.ceil(count / SAMPLES));
    // Keys may be spread unevenly, so a small table is sampled by position.
    const byKey = key !== undefined && count > SAMPLES * SAMPLE_ROWS;
    const order = key ? `ORDER BY ${key}` : "";
    const clause = byKey ? `WHERE ${key} >= ? ${order} LIMIT ${rows}` : `${order} LIMIT ${rows} OFFSET ?`;
    const [first, step] = byKey ? [range[0], (range[1] - range[0]) / SAMPLES] : [0, Math.ceil(count / SAMPLES)];
    return Array.from({ length: SAMPLES }, (_, i) => {
      for (const chunk of this.cut(clause, [Math.floor(first + i * step)], SAMPLE_BYTES)) return [chunk];
      return [];
    }).flat();
  }

  /** SQLite keeps the file open while a statement is. */
  close(): void {
    this.stored?.close();
    for (const statement of this.statements) this.release(statement);
  }

  private *cut(clause: string, values: JSValue[], size: number): Generator<InputChunk<ChunkMeta>> {
    let statement: Statement | undefined;
    try {
      this.statements.add((statement = this.database.prepare(`${this.query} ${clause}`)));
      const rows = statement.iterate(values) as IterableIterator<Row>;
      for (let next = rows.next(), done = 0; !next.done;) {
        const out = new ByteWriter(size);
        const meta: SelectedMeta = { count: 0, badText: new Map() };
        do this.pack(next.value, out, meta);
        while (!(next = rows.next()).done && out.length < size);
        done += meta.count;
        yield { bytes: [out.finish()], meta, progress: Math.min(1, done / this.count) };
      }
    } catch (error) {
      throw unreadable(error);
    } finally {
      if (statement) this.release(statement);
    }
  }

  private pack(row: Row, out: ByteWriter, meta: SelectedMeta): void {
    writeCounted(out, (row.geometry as Uint8Array | null) ?? "");
    out.reserve(4);
    const start = (out.length += 4);
    for (let column = 0; column < this.aliases.length; column++) {
      const value = row[this.aliases[column]];
      if (value === null) continue;
      if (typeof value !== "object") writeCell(out, column, typeof value === "bigint" ? integerValue(value) : value);
      else if (value[0] !== TEXT_MARK) writeCell(out, column, value.subarray(1));
      else if (isUtf8(value)) writeCell(out, column, asBuffer(value).toString("utf8", 1));
      else meta.badText.set(meta.count, column);
    }
    out.view.setUint32(start - 4, out.length - start, true);
    meta.count++;
  }

  private release(statement: Statement): void {
    try {
      if (this.statements.delete(statement)) statement.finalize();
    } catch {
      // It only repeats the error of the last step, which has been thrown.
    }
  }
}
