// The rows are kept in a scratch file, since only all of them tell how they go into the table.
import { findRelation } from "../../src/formats/postgis/catalogue.js";
import type { LoadOptions } from "../../src/formats/postgis/format.js";
import { parseTableName, qualified } from "../../src/formats/postgis/names.js";
import { Session } from "../../src/formats/postgis/session.js";
import type { WriteOptions } from "../../src/formats/options.js";
import type { Writer } from "../../src/formats/writer.js";
import type { Plan } from "../typed-table/plan.js";
import type { Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { EarlyLoad } from "./early-load.js";
import { createEncoder } from "./encoder.js";
import type { LoadContext } from "./layout.js";
import { fill, lockTable, targetOf, type Sent } from "./load.js";
import { planLoad } from "./plan.js";
import { Transaction } from "./transaction.js";

async function sendAll(session: Session, table: Table, context: LoadContext): Promise<Sent> {
  const target = await targetOf(session, await lockTable(session, context), table, context);
  return fill(session, target, { table, store: table.rows }, context);
}

export const writer: Writer<Plan, Summary> = {
  plan: planLoad,
  encoder: createEncoder,
  async assembler(plan, destination, context: LoadContext) {
    const table = new Table(plan, await destination.scratch());
    const transaction = Transaction.of(context);
    const early = transaction.join() ? new EarlyLoad(transaction, table, context) : undefined;
    const { mode } = context.options;
    let oldRows: number | undefined;
    return {
      async add(encoded) {
        await table.add(encoded);
        early?.advance(encoded.meta);
      },
      async finish() {
        const sent = (await early?.finish()) ?? (await sendAll(await transaction.session(), table, context));
        await sent.target.complete();
        oldRows = sent.oldRows;
      },
      transaction: {
        oldRows: () => (oldRows === undefined || mode === "append" ? undefined : { count: oldRows, areKept: !!mode }),
        commit: () => transaction.commit(),
        close() {
          early?.close();
          transaction.close();
        },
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
