// A PostgreSQL server of one's own, for tests and the benchmark: in a temporary folder, on a free port of the loopback.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const VERSIONS = "/usr/lib/postgresql";
/** It needs escaping in a URL, and is easy to search for. */
export const PASSWORD = "s3cr3t/p@ss#1";

export interface Postgres {
  readonly port: number;
  /** With the user and the password. */
  readonly url: (database: string, user?: string) => string;
  /** Runs statements through psql, and gives what they print. */
  readonly sql: (database: string, text: string) => string;
  /** Makes an empty database with PostGIS, and gives its name. */
  readonly createDatabase: () => string;
  readonly start: () => void;
  /** As a crash would. */
  readonly stop: () => void;
  readonly remove: () => void;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** PostgreSQL refuses to run as root. */
function serverAccount(): { uid: number; gid: number } | undefined {
  const id = (flag: string): number => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : undefined;
}

/** `settings` are lines of postgresql.conf. */
export async function startPostgres(...settings: string[]): Promise<Postgres> {
  const bin = join(VERSIONS, String(Math.max(...readdirSync(VERSIONS).map(Number))), "bin");
  const home = mkdtempSync(join(tmpdir(), "datumflow-postgres-"));
  const [data, port, account] = [join(home, "data"), await freePort(), serverAccount()];
  if (account) chownSync(home, account.uid, account.gid);
  const env = { PATH: "/usr/bin:/bin", PGPASSWORD: PASSWORD, PGCLIENTENCODING: "UTF8" };
  const run = (program: string, args: string[], input?: string): string =>
    execFileSync(join(bin, program), args, { ...account, cwd: home, env, input, encoding: "utf8", stdio: "pipe" });
  writeFileSync(join(home, "password"), PASSWORD, { mode: 0o644 });
  run("initdb", [
    "-D",
    data,
    "-U",
    "etl",
    "--pwfile=password",
    "-A",
    "scram-sha-256",
    "-E",
    "UTF8",
    "--no-locale",
    "-N",
  ]);
  const own = [`port = ${port}`, "listen_addresses = '127.0.0.1'", "unix_socket_directories = ''", ...settings];
  appendFileSync(join(data, "postgresql.conf"), `${own.join("\n")}\n`);
  let [databases, isRunning] = [0, false];
  const server: Postgres = {
    port,
    url: (database, user = "etl") =>
      `postgresql://${user}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/${database}`,
    sql: (database, text) => run("psql", ["-XqAt", "-v", "ON_ERROR_STOP=1", server.url(database)], text).trimEnd(),
    createDatabase() {
      server.sql("postgres", `CREATE DATABASE gis${++databases} TEMPLATE with_postgis`);
      return `gis${databases}`;
    },
    start() {
      run("pg_ctl", ["start", "-w", "-D", data, "-l", "log"]);
      isRunning = true;
    },
    stop() {
      if (isRunning) run("pg_ctl", ["stop", "-w", "-D", data, "-m", "immediate"]);
      isRunning = false;
    },
    remove() {
      server.stop();
      rmSync(home, { recursive: true, force: true });
    },
  };
  server.start();
  server.sql("postgres", "CREATE DATABASE with_postgis");
  server.sql("with_postgis", "CREATE EXTENSION postgis");
  return server;
}
