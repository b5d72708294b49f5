// The names of tables and columns, for SQLite and PostgreSQL alike.

/** As an identifier of SQL, in which nothing has a meaning. */
export function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** For a message, never for a query. */
export function listed(names: readonly string[]): string {
  return names.map((name) => `"${name}"`).join(", ");
}
