// Sends the stored rows by binary COPY: straight into the table, or through a temporary one.
import { DatumflowError } from "../../src/features/errors.js";
import type { TableColumn } from "../../src/formats/postgis/catalogue.js";
import type { Session } from "../../src/formats/postgis/session.js";
import { quoted } from "../../src/formats/sql-names.js";
import type { Table } from "../typed-table/table.js";
import { copyRows, type Rows } from "./copy-rows.js";
import { CODE_REMEDY, unfitValue, type Layout, type LoadContext } from "./layout.js";
import { fieldTypeOf } from "./values.js";

const STAGING = "pg_temp.datumflow_rows";
/** The types, sent as text, of which the empty text is a value. */
const MAY_BE_EMPTY = ["char", "citext", "hstore", "ltree", "name", "tsquery", "tsvector", "varbit", "xml"];
/** What `isCode` finds, also as a member of an array or a composite, in JSON or in PostgreSQL's text. */
const CODE = String.raw`(?:^|["{,(])\s*(?:\+|-?0)\d[\d.]*\s*(?=$|[,})]|\\*")`;

function namesOf({ filled, geometry }: Layout): string[] {
  return [...filled, ...(geometry ? [geometry] : [])].map(({ column }) => quoted(column.name));
}

/** The staged value as one of the column's type. Empty text is null, unless it is a value of that. */
function castOf(column: TableColumn): string {
  const staged = `staged.${quoted(column.name)}`;
  if (fieldTypeOf(column)) return staged;
  if (MAY_BE_EMPTY.includes(column.base)) return `${staged}::${column.declaration}`;
  if (!column.isStructure) return `nullif(${staged}, '')::${column.declaration}`;
  return `(SELECT value FROM json_to_record(json_build_object('value', nullif(${staged}, '')::json)) AS parsed(value ${column.declaration}))`;
}

/** Refuses text that loses a leading zero or a plus when the server converts it, as "01" does in an array of integers. */
async function checkCodes(session: Session, column: TableColumn): Promise<void> {
  // Hexadecimal geometries start with a zero, and their arrays have colons for commas.
  if (column.base === "_geometry" || column.base === "_geography") return;
  const staged = `staged.${quoted(column.name)}`;
  const codesIn = (text: string): string => `(SELECT count(*) FROM regexp_matches(${text}, $1, 'g'))`;
  const found = await session.rows<{ text: string }>(
    `SELECT ${staged} AS text FROM ${STAGING} AS staged
     WHERE CASE WHEN ${staged} ~ $1 THEN ${codesIn(staged)} > ${codesIn(`(${castOf(column)})::text`)} END LIMIT 1`,
    CODE,
  );
  if (found.length) throw unfitValue(column, found[0].text, undefined, CODE_REMEDY);
}

/** A subquery of the temporary table's rows, in the types of the target. */
async function stagedRows(session: Session, { filled, geometry }: Layout): Promise<string> {
  for (const { column } of filled) if (!fieldTypeOf(column)) await checkCodes(session, column);
  const selected = filled.map(({ column }) => `${castOf(column)} AS ${quoted(column.name)}`);
  if (geometry) selected.push(quoted(geometry.column.name));
  return `(SELECT ${selected.join(", ")} FROM ${STAGING} AS staged) AS incoming`;
}

function isStaged({ filled, creation }: Layout, { options }: LoadContext): boolean {
  return (options.mode === "upsert" && !creation) || !filled.every(({ column }) => fieldTypeOf(column));
}

function insertion(layout: Layout, incoming: string): string {
  return `INSERT INTO ${layout.target} (${namesOf(layout).join(", ")}) OVERRIDING SYSTEM VALUE SELECT * FROM ${incoming}`;
}

/** `insertStaged` or `upsertRows` must follow. */
export async function sendRows(session: Session, layout: Layout, rows: Rows, context: LoadContext): Promise<void> {
  if (rows.table.count === 0) return;
  const { filled, geometry, creation } = layout;
  // Frozen rows need not be written a second time by the first reader.
  let statement = `COPY ${layout.target} (${namesOf(layout).join(", ")}) FROM STDIN (FORMAT binary${creation ? ", FREEZE" : ""})`;
  if (isStaged(layout, context)) {
    const definitions = filled.map(
      ({ column }) => `${quoted(column.name)} ${fieldTypeOf(column) ? column.declaration : "text"}`,
    );
    if (geometry) definitions.push(`${quoted(geometry.column.name)} ${geometry.column.declaration}`);
    await session.rows(`CREATE TABLE ${STAGING} (${definitions.join(", ")})`);
    statement = `COPY ${STAGING} FROM STDIN (FORMAT binary)`;
  }
  await copyRows(session.copyIn(statement), layout, rows, context.layer.decimalMark);
}

/** Moves the rows into the table, unless they went straight there. */
export async function insertStaged(
  session: Session,
  layout: Layout,
  table: Table,
  context: LoadContext,
): Promise<void> {
  if (table.count === 0 || !isStaged(layout, context)) return;
  await session.rows(insertion(layout, await stagedRows(session, layout)));
  await session.rows(`DROP TABLE ${STAGING}`);
}

/** Refuses rows whose key is null or repeats. */
export async function checkKeys(session: Session, from: string, keys: readonly string[]): Promise<void> {
  if (keys.length === 0) return;
  const list = keys.map(quoted).join(", ");
  const found = await session.rows<{ key: string; isNull: boolean }>(
    `SELECT concat_ws(', ', ${list}) AS key, num_nulls(${list}) > 0 AS "isNull" FROM ${from}
     GROUP BY ${list} HAVING count(*) > 1 OR num_nulls(${list}) > 0 ORDER BY ${list} LIMIT 1`,
  );
  if (found.length === 0) return;
  const reason = found[0].isNull
    ? `A feature has no value for the key ${list}.`
    : `Several features have the key ${list} = ${found[0].key}.`;
  throw new DatumflowError({
    code: "duplicate-key",
    reason,
    remedy: "Mend the data, or give a --key that tells all features apart.",
  });
}

/** Unlike ON CONFLICT, this needs no unique index; the table's lock keeps other writers out. */
export async function upsertRows(
  session: Session,
  layout: Layout,
  keys: readonly string[],
  table: Table,
  context: LoadContext,
): Promise<void> {
  const incoming = await stagedRows(session, layout);
  await session.rows(`ANALYZE ${STAGING}`);
  await checkKeys(session, incoming, keys);
  const keyNames = keys.map(quoted);
  const matches = keyNames.map((key) => `present.${key} = incoming.${key}`).join(" AND ");
  const changes = namesOf(layout).flatMap((name) => (keyNames.includes(name) ? [] : `${name} = incoming.${name}`));
  const present = `${layout.target} AS present`;
  if (changes.length)
    await session.rows(`UPDATE ${present} SET ${changes.join(", ")} FROM ${incoming} WHERE ${matches}`);
  const { rowCount } = await session.query(
    `${insertion(layout, incoming)} WHERE NOT EXISTS (SELECT FROM ${present} WHERE ${matches})`,
  );
  await session.rows(`DROP TABLE ${STAGING}`);
  context.say(`Rows of ${context.options.layer}: ${table.count - Number(rowCount)} updated, ${rowCount} added.`);
}

export async function mayRaise(session: Session, sequence: string): Promise<boolean> {
  const query = "SELECT WHERE has_sequence_privilege($1, 'UPDATE') AND has_sequence_privilege($1, 'SELECT, USAGE')";
  return (await session.rows(query, sequence)).length > 0;
}

/** Lets later inserts go on after the numbers that were loaded. No rollback undoes this, so a sequence is never lowered. */
export async function raiseSequences(session: Session, target: string, columns: readonly string[]): Promise<void> {
  for (const column of columns) {
    await session.rows(
      `SELECT setval(sequence, highest) FROM (SELECT pg_get_serial_sequence($1, $2)::regclass AS sequence,
         (SELECT max(${quoted(column)}) FROM ${target}) AS highest) AS found
       WHERE highest > coalesce(pg_sequence_last_value(sequence), 0)`,
      target,
      column,
    );
  }
}
