// Cuts the server's binary COPY into chunks of whole rows.
import { COPY_HEADER, copyRowEnd } from "../../src/formats/postgis/binary-copy.js";
import { primaryKeyOf } from "../../src/formats/postgis/catalogue.js";
import type { Session } from "../../src/formats/postgis/session.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { quoted } from "../../src/formats/sql-names.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import type { Source } from "./source.js";

const SAMPLE_BYTES = 256 << 10;
const SAMPLE_ROWS = 1024;
/** About the most that arrives at a time. */
const PIECE_BYTES = 128 << 10;

/** What an index tells of a table whose primary key is one whole number. */
export interface KeyRange {
  readonly column: string;
  readonly count: number;
  readonly first: bigint;
  readonly last: bigint;
}

export async function keyRangeOf(session: Session, { from, columns }: Source): Promise<KeyRange | undefined> {
  const key = primaryKeyOf(columns);
  if (key.length !== 1 || !/^int[248]$/.test(key[0].base)) return undefined;
  const column = quoted(key[0].name);
  const [{ count, first, last }] = await session.rows<Record<"count" | "first" | "last", string>>(
    `SELECT (SELECT count(*) FROM ${from}) AS count, coalesce(min(${column}), 1)::text AS first,
       coalesce(max(${column}), 0)::text AS last FROM ${from}`,
  );
  return { column, count: Number(count), first: BigInt(first), last: BigInt(last) };
}

/** A chunk's `meta` is its count of rows. */
export async function* wholeRows(
  pieces: AsyncIterable<Buffer>,
  size: number,
): AsyncGenerator<{ bytes: Buffer[]; meta: number }> {
  let out = new ByteWriter(size + PIECE_BYTES);
  let [headerLeft, end, count] = [COPY_HEADER.length, 0, 0];
  for await (const piece of pieces) {
    const skipped = Math.min(headerLeft, piece.length);
    headerLeft -= skipped;
    out.copy(piece, skipped);
    for (let next; (next = copyRowEnd(out.view, end, out.length)) >= 0;) {
      end = next;
      count++;
      if (end < size) continue;
      const rest = new ByteWriter(Math.max(size + PIECE_BYTES, out.length - end));
      rest.copy(out.bytes, end, out.length);
      yield { bytes: [out.bytes.subarray(0, end)], meta: count };
      [out, end, count] = [rest, 0, 0];
    }
  }
  if (count) yield { bytes: [out.bytes.subarray(0, end)], meta: count };
}

export class Splitter {
  private readonly order: string;

  constructor(
    private readonly session: Session,
    private readonly source: Source,
    private readonly selected: string,
    private readonly range: KeyRange | undefined,
  ) {
    // A key is qualified by the table's name, so that it means the column and not a selected expression of the same name.
    const key = primaryKeyOf(source.columns).map(({ name }) => `${source.from}.${quoted(name)}`);
    this.order = key.length ? `ORDER BY ${key.join(", ")}` : "";
  }

  async *chunks(size: number): AsyncGenerator<InputChunk<number>> {
    const pieces = this.session.copyOut(`SELECT ${this.selected} FROM ${this.source.from} ${this.order}`);
    let done = 0;
    for await (const chunk of wholeRows(pieces, size)) {
      done += chunk.meta;
      yield { ...chunk, progress: this.range ? done / this.range.count : 0 };
    }
  }

  /** Where the sampled rows are too large, every second one is left out, as often as it takes. */
  async sample(): Promise<InputChunk<number>[]> {
    let [rows, bytes, seen, stride]: [Buffer[], number, number, number] = [[], 0, 0, 1];
    for await (const chunk of wholeRows(this.session.copyOut(this.sampleQuery()), SAMPLE_BYTES)) {
      const [run] = chunk.bytes;
      const view = new DataView(run.buffer, run.byteOffset, run.length);
      for (let start = 0, end; start < run.length; start = end) {
        end = copyRowEnd(view, start, run.length);
        if (seen++ % stride) continue;
        rows.push(Buffer.from(run.subarray(start, end)));
        bytes += end - start;
        if (bytes <= 2 * SAMPLE_BYTES || rows.length < 16) continue;
        rows = rows.filter((_row, i) => i % 2 === 0);
        [bytes, stride] = [rows.reduce((sum, row) => sum + row.length, 0), 2 * stride];
      }
    }
    return rows.length ? [{ bytes: [Buffer.concat(rows)], meta: rows.length, progress: 1 }] : [];
  }

  private sampleQuery(): string {
    const { selected, order, range, source } = this;
    const { from } = source;
    if (range && range.count <= SAMPLE_ROWS) return `SELECT ${selected} FROM ${from} ${order}`;
    if (range) {
      const { column, first, last } = range;
      const steps = `generate_series(${first}::numeric, ${last}, ${(last - first) / BigInt(SAMPLE_ROWS)}) AS steps(step)`;
      const next = `SELECT min(t.${column}) FROM ${from} AS t WHERE t.${column} >= steps.step::bigint`;
      return `SELECT ${selected} FROM ${from} WHERE ${column} = ANY (ARRAY(SELECT (${next}) FROM ${steps})) ${order}`;
    }
    // One pass over rows of unknown number: all of the first 512, and then 256 for each doubling.
    let place = "place";
    while (source.columns.some(({ name }) => name === place)) place += "_";
    return `SELECT ${selected} FROM (SELECT *, row_number() OVER (${order}) AS ${place} FROM ${from}) AS numbered
      WHERE ${place} % (1::bigint << greatest(0, floor(ln(${place}::float8) / ln(2::float8))::int - 8)) = 0`;
  }
}
