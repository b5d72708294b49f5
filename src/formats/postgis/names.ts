// The names of tables as users write them, and as SQL takes them.
import { UsageError } from "../../features/errors.js";
import { quoted } from "../sql-names.js";

/** PostgreSQL silently cuts longer names. */
export const MOST_NAME_BYTES = 63;

export interface TableName {
  readonly schema?: string;
  readonly table: string;
}

export function qualified({ schema, table }: TableName): string {
  return schema === undefined ? quoted(table) : `${quoted(schema)}.${quoted(table)}`;
}

/** One name as a part of the option `layer`. */
export function spelled(name: string): string {
  return /[."]/.test(name) ? quoted(name) : name;
}

/** Reads [SCHEMA.]TABLE. Case is kept; a dot between double quotes is part of the name. */
export function parseTableName(layer: string): TableName {
  const parts = [""];
  for (const [token] of layer.matchAll(/"(?:[^"]|"")*"|[^]/g)) {
    if (token === ".") parts.push("");
    else parts[parts.length - 1] += token.length > 1 ? token.slice(1, -1).replaceAll('""', '"') : token;
  }
  const isBad = (name: string): boolean => !name || name.includes("\0") || Buffer.byteLength(name) > MOST_NAME_BYTES;
  if (parts.length <= 2 && !parts.some(isBad)) {
    return parts.length === 1 ? { table: parts[0] } : { schema: parts[0], table: parts[1] };
  }
  throw new UsageError({
    code: "bad-layer",
    reason: `"${layer}" cannot be the name of a table.`,
    remedy: `Give TABLE or SCHEMA.TABLE, each of 1 to ${MOST_NAME_BYTES} bytes. Put double quotes around a name that holds a dot.`,
  });
}
