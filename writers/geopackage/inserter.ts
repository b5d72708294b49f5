import type { Database, JSValue, Statement } from "node-sqlite3-wasm";

const MOST_ROWS = 64;
const MOST_VALUES = 2048;
const MOST_HELD_BYTES = 1 << 20;

/** Inserts many rows with each statement. Where the statements end depends on the rows alone, as the file's bytes do. */
export class Inserter {
  private readonly rowsAtOnce: number;
  private readonly statements = new Map<number, Statement>();
  private values: JSValue[] = [];
  private heldBytes = 0;

  /** `table` is quoted, and `placeholders` has an expression of one parameter for each column. */
  constructor(
    private readonly database: Database,
    private readonly table: string,
    private readonly placeholders: readonly string[],
  ) {
    this.rowsAtOnce = Math.min(MOST_ROWS, Math.ceil(MOST_VALUES / placeholders.length));
  }

  /** Adds the next value; a row is complete after one for each column. */
  push(value: JSValue): void {
    const { length: width } = this.placeholders;
    if (value instanceof Uint8Array || typeof value === "string") this.heldBytes += value.length;
    const count = this.values.push(value);
    if (count === width * this.rowsAtOnce || (this.heldBytes > MOST_HELD_BYTES && count % width === 0)) this.flush();
  }

  /** Copies the bytes of the waiting rows, so that the caller can reuse its own. */
  detach(): void {
    this.values = this.values.map((value) => (value instanceof Uint8Array ? new Uint8Array(value) : value));
  }

  /** Inserts all that `fill` pushes. */
  async run(fill: () => void | Promise<void>): Promise<void> {
    try {
      await fill();
      this.flush();
    } finally {
      for (const statement of this.statements.values()) statement.finalize();
    }
  }

  private flush(): void {
    const { values } = this;
    const { length: width } = this.placeholders;
    if (values.length === width * this.rowsAtOnce) this.statement(this.rowsAtOnce).run(values);
    else for (let at = 0; at < values.length; at += width) this.statement(1).run(values.slice(at, at + width));
    this.values = [];
    this.heldBytes = 0;
  }

  private statement(rows: number): Statement {
    let statement = this.statements.get(rows);
    if (!statement) {
      const tuples = Array<string>(rows).fill(`(${this.placeholders.join()})`);
      // Rows that cannot be undone one statement at a time need no journal of their own.
      statement = this.database.prepare(`INSERT OR FAIL INTO ${this.table} VALUES ${tuples.join()}`);
      this.statements.set(rows, statement);
    }
    return statement;
  }
}
