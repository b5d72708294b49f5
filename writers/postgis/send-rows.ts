// Sends the stored rows by binary COPY: straight into the table, or through a temporary one.
import { DatumflowError } from "../../src/features/errors.js";
import { NumberText } from "../../src/features/values.js";
import { COPY_HEADER, COPY_TRAILER } from "../../src/formats/postgis/binary-copy.js";
import type { TableColumn } from "../../src/formats/postgis/catalogue.js";
import { quoted } from "../../src/formats/postgis/names.js";
import type { Session } from "../../src/formats/postgis/session.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { cellsStart } from "../typed-table/row-store.js";
import { ROW_HEAD_BYTES } from "../typed-table/rows.js";
import type { Table } from "../typed-table/table.js";
import { copyGeometry } from "./geometry.js";
import { ROW_NUMBER, unfitValue, type Layout, type LoadContext } from "./layout.js";
import { LONG_NUMBER } from "./traits.js";
import { fieldTypeOf, valueWriter } from "./values.js";

const STAGING = "pg_temp.datumflow_rows";
/** Little enough for a socket to take at once, so that the server works while the next rows are made. */
const SENT_BYTES = 512 << 10;

function namesOf({ filled, geometry }: Layout): string[] {
  return [...filled, ...(geometry ? [geometry] : [])].map(({ column }) => quoted(column.name));
}

async function copyRows(
  session: Session,
  statement: string,
  layout: Layout,
  table: Table,
  { layer }: LoadContext,
): Promise<void> {
  const { filled, geometry } = layout;
  const writers = filled.map(({ column }) => valueWriter(column, layer.decimalMark));
  // The encoder has checked the numbers already, which takes long.
  const hasLongNumbers = [...table.traits.values()].some((traits) => traits & LONG_NUMBER);
  const takesDoubles = filled.map(({ column }) => column.base === "float8" && !hasLongNumbers);
  const width = namesOf(layout).length;
  const copy = session.copyIn(statement);
  const out = new ByteWriter(1 << 16);
  let number = 0;
  const writeRow = (bytes: Buffer, start: number): void => {
    const values = table.values(bytes, start);
    number++;
    out.reserve(2);
    out.length = out.bytes.writeInt16BE(width, out.length);
    for (let i = 0; i < filled.length; i++) {
      const value = filled[i].cell === ROW_NUMBER ? number : values[filled[i].cell];
      const sent = takesDoubles[i] && value instanceof NumberText ? Number(value.text) : value;
      if (!writers[i](out, sent)) throw unfitValue(filled[i].column, value, number);
    }
    if (geometry)
      copyGeometry(out, bytes, start + ROW_HEAD_BYTES, cellsStart(bytes, start), geometry.type, geometry.srid);
  };
  const flush = async (): Promise<void> => {
    await copy.send(out.bytes.subarray(0, out.length));
    out.length = 0;
  };
  out.copy(COPY_HEADER);
  await table.rows.inOrder(writeRow, flush, SENT_BYTES);
  out.copy(COPY_TRAILER);
  await flush();
  await copy.end();
}

/** The staged value as one of the column's type. Empty text is no value of any such type. */
function castOf(column: TableColumn): string {
  const staged = `staged.${quoted(column.name)}`;
  if (fieldTypeOf(column)) return staged;
  if (!column.isStructure) return `nullif(${staged}, '')::${column.declaration}`;
  return `(SELECT value FROM json_to_record(json_build_object('value', nullif(${staged}, '')::json)) AS parsed(value ${column.declaration}))`;
}

/** Fills the temporary table, and gives a subquery of its rows in the types of the target. */
async function stageRows(session: Session, layout: Layout, table: Table, context: LoadContext): Promise<string> {
  const { filled, geometry } = layout;
  const columns = filled.map(({ column }) => column);
  const definitions = columns.map(
    (column) => `${quoted(column.name)} ${fieldTypeOf(column) ? column.declaration : "text"}`,
  );
  const selected = columns.map((column) => `${castOf(column)} AS ${quoted(column.name)}`);
  if (geometry) {
    definitions.push(`${quoted(geometry.column.name)} ${geometry.column.declaration}`);
    selected.push(quoted(geometry.column.name));
  }
  await session.rows(`CREATE TABLE ${STAGING} (${definitions.join(", ")})`);
  await copyRows(session, `COPY ${STAGING} FROM STDIN (FORMAT binary)`, layout, table, context);
  return `(SELECT ${selected.join(", ")} FROM ${STAGING} AS staged) AS incoming`;
}

function insertion(layout: Layout, incoming: string): string {
  return `INSERT INTO ${layout.target} (${namesOf(layout).join(", ")}) OVERRIDING SYSTEM VALUE SELECT * FROM ${incoming}`;
}

export async function insertRows(
  session: Session,
  layout: Layout,
  table: Table,
  context: LoadContext,
  age: "new" | "old",
): Promise<void> {
  if (table.count === 0) return;
  if (layout.filled.every(({ column }) => fieldTypeOf(column))) {
    // Frozen rows need not be written a second time by the first reader.
    const options = `FORMAT binary${age === "new" ? ", FREEZE" : ""}`;
    return copyRows(
      session,
      `COPY ${layout.target} (${namesOf(layout).join(", ")}) FROM STDIN (${options})`,
      layout,
      table,
      context,
    );
  }
  await session.rows(insertion(layout, await stageRows(session, layout, table, context)));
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
  if (table.count === 0) return;
  const incoming = await stageRows(session, layout, table, context);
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
