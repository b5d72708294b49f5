// PostgreSQL manual, "The Password File". The reading that `pg` has of it is deprecated, and prints a warning.
import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { DatumflowError } from "../../features/errors.js";
import type { Address } from "./address.js";

const FIELD = String.raw`((?:\\.|[^:\\])*)`;
const ENTRY = new RegExp(`^(?!#)${Array(5).fill(FIELD).join(":")}`);

function unescaped(field: string): string {
  return field.replace(/\\(.)/g, "$1");
}

/** The password for a server that asks for one. */
export function passwordFor({ password, passfile, host, port, dbname, user }: Address): string {
  if (password !== undefined) return password;
  const isWindows = process.platform === "win32";
  const path =
    passfile ?? (isWindows ? join(process.env.APPDATA ?? "", "postgresql", "pgpass.conf") : join(homedir(), ".pgpass"));
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isFile() && !isWindows && stats.mode & 0o077) {
    const reason = `The server asks for a password, and ${path} is not used because others can read it.`;
    throw new DatumflowError({ code: "database-login", reason, remedy: `Run chmod 600 ${path}.` });
  }
  const wanted = [host.startsWith("/") ? "localhost" : host, port, dbname, user];
  for (const line of stats?.isFile()
    ? readFileSync(path, "utf8")
        .replace(/^\ufeff/, "")
        .split(/\r?\n/)
    : []) {
    const fields = ENTRY.exec(line)?.slice(1);
    if (fields && wanted.every((one, i) => fields[i] === "*" || unescaped(fields[i]) === one))
      return unescaped(fields[4]);
  }
  throw new DatumflowError({
    code: "database-login",
    reason: `The server asks for the password of "${user}", and none was given.`,
    remedy: `Set PGPASSWORD, or add the line ${wanted.join(":")}:PASSWORD to ${path}.`,
  });
}
