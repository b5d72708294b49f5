// Loads a table that exists. It is never dropped, so its views, grants, indexes and triggers stay.
import { TYPE_NAMES } from "../../src/features/geometries.js";
import { unknownField } from "../../src/formats/known-fields.js";
import {
  declaredShape,
  idColumnOf,
  sridOf,
  type Relation,
  type TableColumn,
} from "../../src/formats/postgis/catalogue.js";
import { qualified } from "../../src/formats/postgis/names.js";
import type { Session } from "../../src/formats/postgis/session.js";
import type { Column, Table } from "../typed-table/table.js";
import { checkRequired, checkShapes, findColumns, geometryColumnOf, matchColumns, unfit } from "./fit.js";
import { ID_CELL, keysOf, ROW_NUMBER, type Filled, type Layout, type LoadContext, type Target } from "./layout.js";
import { insertStaged, mayRaise, raiseSequences, upsertRows } from "./send-rows.js";
import { checkSrid, claimSrid } from "./srid.js";

/** Gives the column's SRID, if it has one, and fails if that is not the data's. */
export async function checkedSrid(
  session: Session,
  relation: Relation,
  column: TableColumn,
  context: LoadContext,
): Promise<number | undefined> {
  const srid = await sridOf(session, column, qualified(relation), relation);
  if (srid !== undefined) await checkSrid(session, srid, String(context.options.layer), context);
  return srid;
}

/** Deleting the old rows must not reach into other tables. */
export async function checkNoCascade(session: Session, { oid }: Relation, context: LoadContext): Promise<void> {
  const others = await session.rows<{ name: string }>(
    `SELECT conrelid::regclass::text AS name FROM pg_constraint
     WHERE confrelid = $1 AND conrelid <> $1 AND confdeltype IN ('c', 'n', 'd') ORDER BY 1`,
    oid,
  );
  if (others.length === 0) return;
  const fault = `cannot have its rows replaced: a foreign key would delete or change rows of ${others[0].name} with them`;
  throw unfit(context, fault, "Use --mode upsert with --key, or make that key ON DELETE NO ACTION DEFERRABLE.");
}

/** Where the features' ids go, if anywhere: `own` is the column that they would get in a table without a key for them. */
async function fillIds(
  session: Session,
  relation: Relation,
  free: readonly TableColumn[],
  own: Column | undefined,
  table: Table,
  context: LoadContext,
): Promise<Filled[]> {
  const numbering = free.find((column) => column === idColumnOf(relation.columns));
  const isReplacing = context.options.mode === undefined;
  const names = [own?.name, table.plan.native?.idColumn];
  const named = free.find((column) => column !== numbering && names.includes(column.name));
  const ids: Filled[] = named ? [{ column: named, cell: ID_CELL }] : [];
  const takesIds = isReplacing
    ? table.hasKeys || own?.type === "integer"
    : keysOf(context).includes(String(numbering?.name));
  if (numbering && !named && takesIds) return [{ column: numbering, cell: ID_CELL }];
  if (own && !named)
    context.warn("ids-dropped", `The features' ids were not loaded: the table has no column "${own.name}" for them.`);
  const renumbers = numbering?.sequence && isReplacing && (await mayRaise(session, numbering.sequence));
  return renumbers ? [...ids, { column: numbering, cell: ROW_NUMBER }] : ids;
}

async function layOut(session: Session, relation: Relation, table: Table, context: LoadContext): Promise<Layout> {
  // Whether a value fits is up to the table's types, and not to those that a new table would get.
  const all = table.columns({ stored: false }, () => undefined);
  const fields = all.filter(({ cell }) => cell !== ID_CELL);
  const columns = matchColumns(relation, fields, context);
  const filled = fields.map(({ cell }, i) => ({ column: columns[i], cell }));
  for (const { name } of columns.filter(({ isGenerated }) => isGenerated)) {
    context.warn("field-dropped", `The field "${name}" was not loaded: the table computes that column itself.`);
  }
  const free = relation.columns.filter((column) => !columns.includes(column));
  const ids = await fillIds(
    session,
    relation,
    free,
    all.find(({ cell }) => cell === ID_CELL),
    table,
    context,
  );
  const column = geometryColumnOf(
    relation,
    fields.map(({ name }) => name),
  );
  const types = TYPE_NAMES.flatMap((_name, type) => (table.types & (1 << type) ? type : []));
  checkShapes(column, types, table.hasGeometries ? Object.values(table.dimensions) : [], context);
  if (table.count) checkRequired(relation, [...columns, ...ids.map((id) => id.column), column], context);
  const layout = { target: qualified(relation), filled: [...ids, ...filled].filter((one) => !one.column.isGenerated) };
  // An upsert of a table without geometries leaves the stored ones as they are.
  if (!column || !(table.hasGeometries || table.plan.crs)) return layout;
  const srid = table.hasGeometries
    ? ((await checkedSrid(session, relation, column, context)) ?? (await claimSrid(session, context)))
    : 0;
  return { ...layout, geometry: { column, srid, type: declaredShape(column)?.type ?? 0 } };
}

function keyColumns(relation: Relation, { filled }: Layout, context: LoadContext): string[] {
  const found = findColumns(relation, keysOf(context));
  return keysOf(context).map((key, i) => {
    const match = filled.find(({ column }) => column === found[i]);
    if (match) return match.column.name;
    throw unknownField(
      key,
      filled.map(({ column }) => column.name),
    );
  });
}

export async function existingTable(
  session: Session,
  relation: Relation,
  table: Table,
  context: LoadContext,
): Promise<Target> {
  const { mode } = context.options;
  const layout = await layOut(session, relation, table, context);
  const { target } = layout;
  return {
    layout,
    async prepare() {
      if (mode === "append") return 0;
      const [{ count }] = await session.rows<{ count: string }>(`SELECT count(*) FROM ${target}`);
      // TRUNCATE would be faster, but it makes readers wait, and shows an empty table to those with an older snapshot.
      if (!mode) await session.rows(`DELETE FROM ${target}`);
      return Number(count);
    },
    async complete() {
      if (mode !== "upsert") await insertStaged(session, layout, table, context);
      else if (table.count) await upsertRows(session, layout, keyColumns(relation, layout, context), table, context);
      for (const { column } of layout.filled) {
        if (column.sequence && (await mayRaise(session, column.sequence)))
          await raiseSequences(session, target, [column.name]);
      }
    },
  };
}
