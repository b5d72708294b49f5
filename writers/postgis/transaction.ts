// The tables that one input writes into one database share a transaction, so that all of them change or none.
import { DatumflowError } from "../../src/features/errors.js";
import { Session } from "../../src/formats/postgis/session.js";
import type { WriteContext } from "../../src/formats/writer.js";

const byOutputs = new WeakMap<object, Map<string, Transaction>>();

export class Transaction {
  private begun: Promise<Session> | undefined;
  private committed: Promise<void> | undefined;
  private isClosed = false;
  private tables = 0;

  private constructor(private readonly url: string) {}

  static of({ path, together = {} }: WriteContext): Transaction {
    const byUrl = byOutputs.get(together) ?? new Map<string, Transaction>();
    const known = byUrl.get(path);
    const transaction = known && !known.isClosed ? known : new Transaction(path);
    byOutputs.set(together, byUrl.set(path, transaction));
    return transaction;
  }

  /** Counts a table in. True for the first, which has the session to itself until it is finished. */
  join(): boolean {
    return this.tables++ === 0;
  }

  /** It begins only when it is needed, so that no lock is held for longer. */
  async session(): Promise<Session> {
    if (this.isClosed) throw new Error("The load has been given up.");
    return (this.begun ??= Session.begin(this.url, "write"));
  }

  commit(): Promise<void> {
    return (this.committed ??= this.commitOnce());
  }

  /** The next `session` begins anew. */
  undo(): void {
    this.begun?.then((session) => session.close()).catch(() => undefined);
    this.begun = undefined;
  }

  close(): void {
    this.isClosed = true;
    this.undo();
  }

  private async commitOnce(): Promise<void> {
    const session = await this.session();
    // If the connection was lost before this, the outcome is not in doubt.
    await session.rows("SET CONSTRAINTS ALL IMMEDIATE");
    try {
      await session.rows("COMMIT");
    } catch (error) {
      if (!(error instanceof DatumflowError) || error.code !== "database-lost") throw error;
      const reason =
        "The connection was lost during the commit, so the table has either all of the load or none of it.";
      const remedy =
        "Look at the table before you append again. A load that replaces or upserts can simply be run again.";
      throw new DatumflowError({ code: "commit-unknown", reason, remedy }, { cause: error });
    }
  }
}
