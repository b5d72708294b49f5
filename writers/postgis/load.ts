// The steps of a load, in one transaction: lock the table, lay out its columns, send the rows, and complete it.
import { findRelation, type Relation } from "../../src/formats/postgis/catalogue.js";
import { qualified } from "../../src/formats/postgis/names.js";
import type { Session } from "../../src/formats/postgis/session.js";
import type { Table } from "../typed-table/table.js";
import type { Rows } from "./copy-rows.js";
import { existingTable } from "./existing-table.js";
import type { LoadContext, Target } from "./layout.js";
import { newTable } from "./new-table.js";
import { checkMayLoad, tableNameOf } from "./plan.js";
import { sendRows } from "./send-rows.js";

/** A table whose rows the server has. */
export interface Sent {
  readonly target: Target;
  /** How many it had before; undefined if it is new. */
  readonly oldRows: number | undefined;
}

/** Gives the table, if it exists. */
export async function lockTable(session: Session, context: LoadContext): Promise<Relation | undefined> {
  const name = tableNameOf(context);
  // Loads of one table take turns, also while it does not exist yet.
  await session.rows(
    "SELECT pg_advisory_xact_lock(hashtext(coalesce($1, current_schema())), hashtext($2))",
    name.schema,
    name.table,
  );
  await session.rows("SET CONSTRAINTS ALL DEFERRED");
  const found = await findRelation(session, name);
  if (!found) return undefined;
  await checkMayLoad(session, found, context);
  // Readers go on. Other writers wait, unless rows are only added.
  const lock = context.options.mode === "append" ? "ROW EXCLUSIVE" : "SHARE ROW EXCLUSIVE";
  await session.rows(`LOCK TABLE ${qualified(found)} IN ${lock} MODE`);
  return (await findRelation(session, found)) ?? found;
}

/** How the rows that have come so far go into the relation, or into a new table. */
export function targetOf(
  session: Session,
  relation: Relation | undefined,
  table: Table,
  context: LoadContext,
): Promise<Target> {
  return relation
    ? existingTable(session, relation, table, context)
    : newTable(session, tableNameOf(context), table, context);
}

export async function fill(session: Session, target: Target, rows: Rows, context: LoadContext): Promise<Sent> {
  const oldRows = await target.prepare();
  await sendRows(session, target.layout, rows, context);
  return { target, oldRows };
}
