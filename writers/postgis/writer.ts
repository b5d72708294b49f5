// The rows wait in a scratch file until all have come, since only they tell a new table's types. Then they are loaded.
import { findRelation } from "../../src/formats/postgis/catalogue.js";
import type { LoadOptions } from "../../src/formats/postgis/format.js";
import { parseTableName, qualified } from "../../src/formats/postgis/names.js";
import { Session } from "../../src/formats/postgis/session.js";
import type { WriteOptions } from "../../src/formats/options.js";
import type { Writer } from "../../src/formats/writer.js";
import type { Plan } from "../typed-table/plan.js";
import { rowEncoder, type Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { loadTable } from "./existing-table.js";
import { geometryWriter } from "./geometry.js";
import type { LoadContext } from "./layout.js";
import { createTable } from "./new-table.js";
import { checkMayLoad, planLoad, tableNameOf } from "./plan.js";
import { traitsOf } from "./traits.js";
import { Transaction } from "./transaction.js";

/** Gives the number of rows that the table had; undefined if it is new. */
async function load(session: Session, table: Table, context: LoadContext): Promise<number | undefined> {
  const name = tableNameOf(context);
  // Loads of one table take turns, also while it does not exist yet.
  await session.rows(
    "SELECT pg_advisory_xact_lock(hashtext(coalesce($1, current_schema())), hashtext($2))",
    name.schema,
    name.table,
  );
  await session.rows("SET CONSTRAINTS ALL DEFERRED");
  const found = await findRelation(session, name);
  if (!found) {
    await createTable(session, name, table, context);
    return undefined;
  }
  await checkMayLoad(session, found, context);
  // Readers go on. Other writers wait, unless rows are only added.
  const lock = context.options.mode === "append" ? "ROW EXCLUSIVE" : "SHARE ROW EXCLUSIVE";
  await session.rows(`LOCK TABLE ${qualified(found)} IN ${lock} MODE`);
  return loadTable(session, (await findRelation(session, found)) ?? found, table, context);
}

export const writer: Writer<Plan, Summary> = {
  plan: planLoad,
  encoder: (plan) => rowEncoder(plan, geometryWriter(plan.dimensions), traitsOf),
  async assembler(plan, destination, context: LoadContext) {
    const table = new Table(plan, await destination.scratch());
    const transaction = Transaction.of(context);
    const { mode } = context.options;
    let oldRows: number | undefined;
    return {
      add: (encoded) => table.add(encoded),
      async finish() {
        oldRows = await load(await transaction.session(), table, context);
      },
      transaction: {
        oldRows: () => (oldRows === undefined || mode === "append" ? undefined : { count: oldRows, areKept: !!mode }),
        commit: () => transaction.commit(),
        close: () => transaction.close(),
      },
    };
  },
  // Each change of a row gives it a new xmin. A table that is added to is expected to change, and only must not be a new one.
  stamp: (url, { layer = "", mode }: WriteOptions & LoadOptions) =>
    Session.reading(url, async (session) => {
      const found = await findRelation(session, parseTableName(layer));
      if (!found?.isTable || mode === "append") return found && String(found.oid);
      const query = `SELECT count(*) || ' ' || coalesce(sum(xmin::text::bigint), 0) AS rows FROM ${qualified(found)}`;
      const [{ rows }] = await session.rows<{ rows: string }>(query);
      return `${found.oid} ${rows}`;
    }),
};
