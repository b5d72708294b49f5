// One connection, and the one transaction on it. To close it without a commit, in any way, undoes all that it did.
import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import pg from "pg";
import copyStreams from "pg-copy-streams";
import { DatumflowError } from "../../features/errors.js";
import { addressOf, type Address } from "./address.js";
import { copiedPieces } from "./copy-out.js";
import { passwordFor } from "./password-file.js";
import { serverError } from "./server-errors.js";

const CONNECT_SECONDS = 30;
const KEEP_ALIVE_MS = 30_000;
/** A socket may still hold a write of up to this size when it asks for more. */
const SOCKET_HOLDS_BYTES = 1 << 17;

/** Fixes what would make the same table read differently, and puts PostGIS on the search path wherever it lies. */
const SETTINGS = `SET LOCAL client_encoding = 'UTF8'; SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO';
  SET LOCAL extra_float_digits = 3; SET LOCAL synchronize_seqscans = off; SET LOCAL jit = off;
  SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
  SELECT set_config('search_path', concat_ws(', ', nullif(current_setting('search_path'), ''), extnamespace::regnamespace), true)
  FROM pg_extension WHERE extname = 'postgis'`;

/** As in libpq, a certificate is checked where the mode says so, or a root certificate is given. */
function tlsOptions({ sslmode, sslrootcert, sslcert, sslkey }: Address): ConnectionOptions {
  const [ca, cert, key] = [sslrootcert === "system" ? undefined : sslrootcert, sslcert, sslkey].map(
    (path) => path && readFileSync(path),
  );
  const checksName = sslmode === "verify-full" || sslrootcert === "system";
  const rejectUnauthorized = sslmode.startsWith("verify") || sslrootcert !== undefined;
  return { ca, cert, key, rejectUnauthorized, ...(!checksName && { checkServerIdentity: () => undefined }) };
}

async function connect(address: Address, ssl: ConnectionOptions | false): Promise<pg.Client> {
  const { host, port, dbname, user, options, application_name = "datumflow", connect_timeout } = address;
  const client = new pg.Client({
    ...{ host, port: Number(port), database: dbname, user, options, application_name, ssl },
    password: () => passwordFor(address),
    connectionTimeoutMillis: 1000 * Number(connect_timeout ?? CONNECT_SECONDS),
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
  });
  // The query at hand, or the next, fails with it.
  client.on("error", () => undefined);
  try {
    await client.connect();
    return client;
  } catch (error) {
    client.connection.stream.destroy();
    const mayBePlain = ["allow", "prefer"].includes(address.sslmode);
    if (ssl && mayBePlain && /does not support SSL|pg_hba\.conf/.test(String(error))) return connect(address, false);
    throw serverError(error, "connecting");
  }
}

/** The sending side of a COPY. */
export interface CopyIn {
  /** The bytes may be reused once the promise resolves. */
  send(bytes: Buffer): Promise<void>;
  end(): Promise<void>;
}

export class Session {
  /** What is left of a COPY whose reader has stopped early. */
  private unread: AsyncIterator<Buffer> | undefined;

  private constructor(private readonly client: pg.Client) {}

  /** A reading session sees the database as it was at its first query. */
  static async begin(url: string, purpose: "read" | "write"): Promise<Session> {
    const address = addressOf(url);
    const isPlain = address.sslmode === "disable" || address.host.startsWith("/");
    const session = new Session(await connect(address, !isPlain && tlsOptions(address)));
    try {
      const level = purpose === "read" ? "REPEATABLE READ READ ONLY" : "READ COMMITTED";
      await session.ask(() => session.client.query(`BEGIN ISOLATION LEVEL ${level}; ${SETTINGS}`));
      if ((await session.rows("SELECT FROM pg_extension WHERE extname = 'postgis'")).length) return session;
      const reason = `The database "${address.dbname}" does not have PostGIS.`;
      throw new DatumflowError({ code: "no-postgis", reason, remedy: "Have its owner run: CREATE EXTENSION postgis;" });
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** Reads in a session that lasts as long as `use` takes. */
  static async reading<T>(url: string, use: (session: Session) => Promise<T>): Promise<T> {
    const session = await Session.begin(url, "read");
    try {
      return await use(session);
    } finally {
      await session.close();
    }
  }

  /** Runs one statement: the extended protocol takes no more. */
  query<Row extends object>(text: string, values: unknown[] = []): Promise<pg.QueryResult<Row>> {
    const query = { text, values, queryMode: "extended" };
    return this.ask(() => this.client.query<Row>(query));
  }

  async rows<Row extends object>(text: string, ...values: unknown[]): Promise<Row[]> {
    return (await this.query<Row>(text, values)).rows;
  }

  /** The result of `select` in COPY's binary form, in pieces that each hold until the next. */
  async *copyOut(select: string): AsyncGenerator<Buffer> {
    const pieces = await this.ask(async () => copiedPieces(this.client, `COPY (${select}) TO STDOUT (FORMAT binary)`));
    this.unread = pieces;
    for (;;) {
      const next = await pieces.next().catch((error: unknown) => Promise.reject(serverError(error)));
      if (next.done) return;
      yield next.value;
    }
  }

  copyIn(statement: string): CopyIn {
    const stream = this.client.query(copyStreams.from(statement));
    let failure: DatumflowError | undefined;
    let fail: (error: Error) => void = () => undefined;
    // The stream neither calls back nor stops taking writes after an error.
    stream.on("error", (error) => fail((failure ??= serverError(error))));
    const step = (start: (done: () => void) => void): Promise<void> =>
      new Promise((resolve, reject) => {
        fail = reject;
        if (failure) reject(failure);
        else start(() => (failure ? reject(failure) : resolve()));
      });
    return {
      send: (bytes) =>
        step((done) => stream.write(bytes.length > SOCKET_HOLDS_BYTES ? bytes : Buffer.from(bytes), done)),
      end: () => step((done) => stream.end(done)),
    };
  }

  /** Does not wait for the server, which may be busy or gone. */
  async close(): Promise<void> {
    const { stream } = this.client.connection;
    this.client.end().catch(() => undefined);
    stream.destroy();
  }

  private async ask<T>(request: () => Promise<T>): Promise<T> {
    try {
      while (this.unread && !(await this.unread.next()).done);
      this.unread = undefined;
      return await request();
    } catch (error) {
      throw serverError(error);
    }
  }
}
