// Where a URL leads: libpq's parameters and variables (PostgreSQL manual, "Connection Strings" and "Environment Variables").
import { UsageError } from "../../features/errors.js";
import { splitUrl } from "../../features/passwords.js";

const VARIABLES = {
  host: "PGHOST",
  port: "PGPORT",
  dbname: "PGDATABASE",
  user: "PGUSER",
  password: "PGPASSWORD",
  passfile: "PGPASSFILE",
  options: "PGOPTIONS",
  application_name: "PGAPPNAME",
  connect_timeout: "PGCONNECT_TIMEOUT",
  sslmode: "PGSSLMODE",
  sslrootcert: "PGSSLROOTCERT",
  sslcert: "PGSSLCERT",
  sslkey: "PGSSLKEY",
} as const;

const SSL_MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];

type Parameters = Partial<Record<keyof typeof VARIABLES, string>>;
export type Address = Parameters & Required<Pick<Parameters, "host" | "port" | "dbname" | "user" | "sslmode">>;

/** It quotes no part of the URL: in a mistyped one, any part may be the password. */
function badUrl(reason: string): UsageError {
  const remedy = `Write postgresql://USER@HOST:PORT/DATABASE, with any of ?${Object.keys(VARIABLES).join("=, ")}=.`;
  return new UsageError({ code: "bad-url", reason, remedy });
}

/** A "%" that starts no escape stands for itself. */
function unescaped(text: string | undefined): string | undefined {
  try {
    return text && decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function addressOf(url: string, env: NodeJS.ProcessEnv = process.env): Address {
  const parts = splitUrl(url);
  const place = /^(?:\[([^\]]+)\]|([^:/,]*))(?::(\d*))?(?:\/([^?]*))?\??$/.exec(parts?.place ?? ":?");
  if (!parts || !place) throw badUrl("This is not the URL of one PostgreSQL database.");
  const [, ipv6, host = ipv6, port, dbname] = place as (string | undefined)[];
  const given = new Map(Object.entries({ host, port, dbname, user: parts.user, password: parts.password }));
  for (const parameter of parts.parameters) {
    const [key] = parameter.split("=", 1);
    if (!Object.hasOwn(VARIABLES, key)) throw badUrl("The URL has a parameter that is not supported.");
    given.set(key, parameter.slice(key.length + 1));
  }
  if (env.PGSERVICE && !given.get("host")) throw badUrl("PGSERVICE is set, but service files are not read.");
  const found: Parameters = Object.fromEntries(
    Object.entries(VARIABLES).flatMap(([key, variable]) => {
      const value = [unescaped(given.get(key)), env[variable]].find(Boolean);
      return value ? [[key, value]] : [];
    }),
  );
  const user = found.user ?? env.USER ?? env.USERNAME ?? env.LOGNAME ?? "postgres";
  const address = { host: "localhost", port: "5432", dbname: user, sslmode: "prefer", ...found, user };
  if (!(Number(address.port) >= 1 && Number(address.port) <= 65_535)) throw badUrl("The port is not from 1 to 65535.");
  if (!SSL_MODES.includes(address.sslmode)) throw badUrl(`sslmode is none of ${SSL_MODES.join(", ")}.`);
  return address;
}
