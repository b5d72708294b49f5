import { DatumflowError } from "../../features/errors.js";

const LOST = ["database-lost", "Check the server and the network, then run again."] as const;

/** By the start of the SQLSTATE (PostgreSQL manual, appendix A). */
const BY_STATE: readonly (readonly [state: RegExp, code: string, remedy: string])[] = [
  [/^28/, "database-login", "Check the user and the password (PGPASSWORD or .pgpass), and the server's pg_hba.conf."],
  [/^3D/, "not-found", "Check the name at the end of the URL, or create the database."],
  [/^42501/, "no-permission", "Ask the owner of the database to grant that right, or connect as another user."],
  [/^25006/, "no-permission", "A query may only read, and a load needs a server that is not read-only."],
  [/^2[23]/, "database-refused", "Mend the data, or change the table so that it takes it."],
  [/^42/, "database-refused", "Check the query, and the table's names and types."],
  [/^53/, "database-refused", "The server is short of disk, memory or connections. Free some, then run again."],
  [/^(08|57P)/, ...LOST],
];

interface ServerError extends Error {
  readonly severity?: string;
  readonly code?: string;
  readonly detail?: string;
  readonly hint?: string;
}

function sentence(text: string): string {
  return /[.?]$/.test(text) ? text : `${text}.`;
}

/** An error of `pg` in our terms. */
export function serverError(error: unknown, doing: "connecting" | "working" = "working"): DatumflowError {
  if (error instanceof DatumflowError) return error;
  const { severity, code: state = "", message, detail, hint } = error as ServerError;
  const fault = (code: string, reason: string, remedy: string): DatumflowError =>
    new DatumflowError({ code, reason, remedy }, { cause: error });
  if (severity !== undefined) {
    const [, code = "database-refused", remedy = "See the server's log, then run again."] =
      BY_STATE.find(([pattern]) => pattern.test(state)) ?? [];
    const said = [message, detail, hint].flatMap((text) => (text ? sentence(text) : [])).join(" ");
    return fault(code, `The server reports: ${said}`, remedy);
  }
  const why = sentence(message || state);
  if (doing === "working") return fault(LOST[0], `The connection to the server was lost: ${why}`, LOST[1]);
  const remedy = "Check that it runs, and the host, port and sslmode in the URL.";
  return fault("database-unreachable", `The server cannot be reached: ${why}`, remedy);
}
