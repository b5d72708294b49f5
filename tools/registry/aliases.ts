import type { ProjDatabase } from "./database.js";

export interface Aliases {
  of(table: string, id: string): string[];
  /** ESRI's name for an object of EPSG, or "". */
  esri(table: string, id: string): string;
}

/** An SQL expression for an id such as "EPSG:4326", from the pair of columns with this prefix. */
export function idOf(prefix = ""): string {
  return `${prefix}auth_name || ':' || ${prefix}code`;
}

export function readAliases(database: ProjDatabase): Aliases {
  const byObject = new Map<string, { name: string; source: string }[]>();
  const sql = `select table_name || ' ' || ${idOf()} object, alt_name name, source from alias_name order by rowid`;
  for (const row of database.all<{ object: string; name: string; source: string }>(sql)) {
    byObject.set(row.object, [...(byObject.get(row.object) ?? []), row]);
  }
  return {
    of: (table, id) => byObject.get(`${table} ${id}`)?.map(({ name }) => name) ?? [],
    esri: (table, id) => byObject.get(`${table} ${id}`)?.find(({ source }) => source === "ESRI")?.name ?? "",
  };
}
