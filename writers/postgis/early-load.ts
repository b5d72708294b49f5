// Sends a table's rows while its input is still read, laid out as the first of them suggest. If all of them then ask for
// the same layout, the work is done. If not, the transaction is undone, and the load starts again from the scratch file.
import { isDeepStrictEqual } from "node:util";
import { DatumflowError } from "../../src/features/errors.js";
import { TYPE_NAMES } from "../../src/features/geometries.js";
import type { Relation } from "../../src/formats/postgis/catalogue.js";
import type { OutputFile } from "../../src/formats/writer.js";
import { RowStore } from "../typed-table/row-store.js";
import type { Summary } from "../typed-table/rows.js";
import type { Table } from "../typed-table/table.js";
import { takesType } from "./geometry.js";
import type { Layout, LoadContext } from "./layout.js";
import { fill, lockTable, targetOf, type Sent } from "./load.js";
import { findSrid } from "./srid.js";
import type { Transaction } from "./transaction.js";

/** So many bytes of rows tell the layout. A smaller load gains nothing by an early start. */
const FIRST_BYTES = 2 << 20;
/**
 * How long the server may wait for rows, in all. A slower input gains little, and would keep other writers out of the
 * table. This also ends the wait for an input that itself waits for a lock of ours.
 */
const PATIENCE_MS = 3000;
const PATIENCE_MS_PER_BYTE = 1000 / (8 << 20);

interface Guess extends Sent {
  readonly relation: Relation | undefined;
}

/** The early start has come to nothing. */
class GivenUp extends Error {}

function takesGeometries({ geometry }: Layout, { types }: Table): boolean {
  return TYPE_NAMES.every((_name, type) => !(types & (1 << type)) || takesType(geometry?.type ?? 0, type));
}

function silent(context: LoadContext): LoadContext {
  return { ...context, warn: () => undefined, say: () => undefined };
}

export class EarlyLoad {
  private storedBytes = 0;
  /** The scratch file, as far as it may be sent. It grows only just before the table is checked against the guess. */
  private readonly sendable: OutputFile & { size: number };
  private sending: Promise<Guess | undefined> | undefined;
  private readonly fields = new Set<string>();
  private state: "reading" | "complete" | "closed" = "reading";
  private wake = (): void => undefined;
  private waitedMs = 0;

  constructor(
    private readonly transaction: Transaction,
    private readonly table: Table,
    private readonly context: LoadContext,
  ) {
    this.sendable = {
      path: table.rows.file.path,
      size: 0,
      append: async () => undefined,
      writeAt: async () => undefined,
    };
  }

  /** To be called when rows have been added to the table. */
  advance({ tallies }: Summary): void {
    for (const { name } of tallies) this.fields.add(name);
    this.storedBytes = this.table.rows.file.size;
    this.wake();
    if (this.sending || this.storedBytes < FIRST_BYTES) return;
    this.sending = this.orUndo(() => this.send());
    // `finish` meets a failure, unless the input fails first.
    this.sending.catch(() => undefined);
  }

  /** After the last row. Undefined if the load has yet to be done. */
  async finish(): Promise<Sent | undefined> {
    this.state = "complete";
    this.wake();
    const sent = await this.sending;
    return sent && this.orUndo(() => this.confirm(sent));
  }

  close(): void {
    this.state = "closed";
    this.wake();
  }

  /** Any fault may be due to the guess. One that is not shows again in the second attempt. */
  private async orUndo<T>(attempt: () => Promise<T>): Promise<T | undefined> {
    try {
      return await attempt();
    } catch (error) {
      const isRefusal = error instanceof DatumflowError && error.code !== "database-lost";
      this.transaction.undo();
      if (isRefusal || error instanceof GivenUp) return undefined;
      throw error;
    }
  }

  private async send(): Promise<Guess> {
    const { table } = this;
    const context = silent(this.context);
    const session = await this.transaction.session();
    // To add a CRS takes a lock that loads of other tables would wait for.
    if ((await findSrid(session, context)) === undefined) throw new GivenUp();
    const relation = await lockTable(session, context);
    const outline = this.outline();
    const target = await targetOf(session, relation, table, context);
    const waitBeyond = async (position: number): Promise<void> => {
      await this.waitBeyond(position);
      this.sendable.size = this.storedBytes;
      if (this.outline() !== outline || !takesGeometries(target.layout, table)) throw new GivenUp();
    };
    const rows = { table, store: new RowStore(this.sendable), waitBeyond };
    return { ...(await fill(session, target, rows, context)), relation };
  }

  /** Of what decides the layout, that which would not make a row fail. */
  private outline(): string {
    return [this.fields.size, this.table.hasKeys, this.table.hasGeometries].join();
  }

  private async waitBeyond(position: number): Promise<void> {
    while (this.state === "reading" && this.storedBytes <= position) {
      const left = PATIENCE_MS + PATIENCE_MS_PER_BYTE * position - this.waitedMs;
      if (left <= 0) throw new GivenUp();
      const start = performance.now();
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => (timer = setTimeout((this.wake = resolve), left)));
      clearTimeout(timer);
      this.waitedMs += performance.now() - start;
    }
    if (this.state === "closed") throw new GivenUp();
  }

  /** Lays the table out again, with all its rows. Its warnings are given only if the rows can stay. */
  private async confirm({ target: guessed, oldRows, relation }: Guess): Promise<Sent> {
    const { table, context } = this;
    const session = await this.transaction.session();
    const { layout } = await targetOf(session, relation, table, silent(context));
    if (!isDeepStrictEqual(layout, guessed.layout)) throw new GivenUp();
    return { target: await targetOf(session, relation, table, context), oldRows };
  }
}
