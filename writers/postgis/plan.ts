// All that can be checked before the first row is read. It only reads the database.
import { propertiesOf, type Batch } from "../../src/features/batch.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { unknownField } from "../../src/formats/known-fields.js";
import { declaredShape, findRelation, type Relation } from "../../src/formats/postgis/catalogue.js";
import { parseTableName, type TableName } from "../../src/formats/postgis/names.js";
import { Session } from "../../src/formats/postgis/session.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { planLayer, type Plan } from "../typed-table/plan.js";
import { checkedSrid, checkNoCascade } from "./existing-table.js";
import { checkRequired, checkShapes, findColumns, geometryColumnOf, matchColumns, unfit } from "./fit.js";
import { keysOf, unfitValue, type LoadContext } from "./layout.js";
import { checkSridAvailable } from "./srid.js";
import { valueWriter } from "./values.js";

export function tableNameOf({ options, layer }: LoadContext): TableName {
  return parseTableName(options.layer ?? layer.name);
}

/** Fails unless the table may be loaded as the options say. */
export async function checkMayLoad(session: Session, relation: Relation, context: LoadContext): Promise<void> {
  const { mode, layer } = context.options;
  if (!mode && !context.overwrite) {
    const remedy = "Add --overwrite (in a config, `overwrite: true`) to replace its rows, or --mode append or upsert.";
    throw new UsageError({ code: "output-exists", reason: `The table ${layer} exists already.`, remedy });
  }
  if (!relation.isTable) throw unfit(context, "is a view or the like, which is not loaded", "Load the table under it.");
  if (!mode) await checkNoCascade(session, relation, context);
  const rights = ["SELECT", "INSERT", ...(mode === "append" ? [] : [mode ? "UPDATE" : "DELETE"])];
  const query = "SELECT one FROM unnest($2::text[]) AS one WHERE NOT has_table_privilege($1::oid, one)";
  const lacking = (await session.rows<{ one: string }>(query, relation.oid, rights)).map(({ one }) => one).join(", ");
  if (!lacking) return;
  const reason = `This user lacks the right to ${lacking} on the table ${layer}.`;
  throw new DatumflowError({ code: "no-permission", reason, remedy: "Ask its owner to grant that." });
}

async function checkMayCreate(session: Session, { schema }: TableName): Promise<void> {
  const found = await session.rows<{ name: string; isAllowed: boolean }>(
    `SELECT nspname AS name, has_schema_privilege(oid, 'CREATE') AS "isAllowed" FROM pg_namespace
     WHERE nspname = coalesce($1, current_schema())`,
    schema,
  );
  if (found.length === 0) {
    const remedy =
      "Create it with CREATE SCHEMA. If the dot is part of the table's name, put double quotes around that.";
    throw new DatumflowError({ code: "not-found", reason: `The database has no schema "${schema}".`, remedy });
  }
  if (found[0].isAllowed) return;
  const remedy = "Have its owner grant CREATE on it, or name another with --output-layer SCHEMA.TABLE.";
  throw new DatumflowError({
    code: "no-permission",
    reason: `This user may not create tables in the schema "${found[0].name}".`,
    remedy,
  });
}

function checkOptions(context: LoadContext): void {
  const { layer, options, warn } = context;
  if (options.mode === "upsert" && keysOf(context).length === 0) {
    const remedy = "Name the field that tells rows apart with --key (in a config, `key`).";
    throw new UsageError({ code: "bad-output", reason: "An upsert needs a key.", remedy });
  }
  const names = layer.fields.map(({ name }) => name);
  const isKnown = (key: string): boolean => names.some((name) => name.toLowerCase() === key.toLowerCase());
  // Where features have ids, a key may mean those.
  const unknown = layer.openFields || layer.keys ? undefined : keysOf(context).find((key) => !isKnown(key));
  if (unknown !== undefined) throw unknownField(unknown, names);
  if (layer.crs?.epoch !== undefined)
    warn(
      "epoch-dropped",
      `An SRID has no epoch, so the table does not say that the coordinates are those of ${layer.crs.epoch}.`,
    );
}

/** Gives the dimensions of the geometry column, if it states them. */
async function checkFit(
  session: Session,
  relation: Relation,
  sample: readonly Batch[],
  context: LoadContext,
): Promise<number | undefined> {
  const { layer } = context;
  const rows = sample.flatMap((batch) => Array.from(batch.rows, (_row, feature) => propertiesOf(batch, feature)));
  const census = new FieldCensus(layer.fields);
  for (const row of rows) census.countRow(row);
  const fields = census.fields();
  const geometry = geometryColumnOf(
    relation,
    fields.map(({ name }) => name),
  );
  const shapes = sample
    .flatMap(({ geometries: { types, dimensions, featureParts } }) =>
      Array.from(types, (type, i) => ({
        type,
        dimensions: featureParts[i + 1] > featureParts[i] ? [dimensions[i]] : [],
      })),
    )
    .filter(({ type }) => type !== NULL_GEOMETRY);
  if (geometry && (shapes.length || (layer.crs && !layer.isEmpty)))
    await checkedSrid(session, relation, geometry, context);
  checkShapes(
    geometry,
    shapes.map(({ type }) => type),
    shapes.flatMap(({ dimensions }) => dimensions),
    context,
  );
  const columns = matchColumns(relation, fields, context);
  if (!layer.openFields && !layer.keys) checkRequired(relation, [...columns, geometry], context);
  const keyless = keysOf(context).find((key) => !findColumns(relation, [key])[0]);
  if (keyless !== undefined) throw unfit(context, `has no column for the key "${keyless}"`, "Give another --key.");
  const out = new ByteWriter(0);
  for (const [i, column] of columns.entries()) {
    const write = valueWriter(column, layer.decimalMark);
    for (const row of column.isGenerated ? [] : rows) {
      const value = row.get(fields[i].name) ?? null;
      out.length = 0;
      if (!write(out, value)) throw unfitValue(column, value);
    }
  }
  return geometry && declaredShape(geometry)?.dimensions;
}

export async function planLoad(context: LoadContext): Promise<Plan> {
  checkOptions(context);
  const name = tableNameOf(context);
  const dimensions = await Session.reading(context.path, async (session) => {
    const relation = await findRelation(session, name);
    if (relation) {
      await checkMayLoad(session, relation, context);
      return checkFit(session, relation, (await context.sample?.()) ?? [], context);
    }
    await checkMayCreate(session, name);
    await checkSridAvailable(session, context);
    return undefined;
  });
  const plan = planLayer(context);
  // Most formats give an empty geometry no dimensions, so it takes those of its column.
  return { ...plan, dimensions: dimensions ?? plan.dimensions, holdsAnyNumber: true, omitsBoxes: true };
}
