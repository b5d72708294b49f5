// Finds the table, view or query that the options name, and its columns.
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import {
  findRelation,
  typeFacts,
  type Relation,
  type SqlType,
  type TableColumn,
} from "../../src/formats/postgis/catalogue.js";
import { parseTableName, qualified, spelled } from "../../src/formats/postgis/names.js";
import type { Session } from "../../src/formats/postgis/session.js";

const MOST_LISTED = 20;

export interface Source {
  /** What follows FROM. */
  readonly from: string;
  readonly columns: readonly TableColumn[];
  /** Absent for a query. */
  readonly relation?: Relation;
}

/** The tables and views that the user may read, less those of the system and of extensions. */
export async function listTables(session: Session): Promise<string[]> {
  const rows = await session.rows<{ schema: string; name: string; isVisible: boolean }>(
    `SELECT nspname AS schema, relname AS name, pg_table_is_visible(c.oid) AS "isVisible"
     FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
     WHERE relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT relispartition
       AND nspname !~ '^(pg_|information_schema$|ogr_system_tables$)'
       AND has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE')
       AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
     ORDER BY nspname, relname`,
  );
  return rows.map(({ schema, name, isVisible }) => (isVisible ? "" : `${spelled(schema)}.`) + spelled(name));
}

async function chooseRelation(session: Session, layer: string | undefined): Promise<Relation> {
  const named = layer === undefined ? undefined : await findRelation(session, parseTableName(layer));
  if (named) return named;
  const choices = await listTables(session);
  if (layer === undefined && choices.length === 1) return chooseRelation(session, choices[0]);
  const listed = choices.slice(0, MOST_LISTED).join(", ") + (choices.length > MOST_LISTED ? " and more" : "");
  const there = choices.length ? `The database has ${listed}.` : "The database has no table that this user may read.";
  throw new UsageError({
    code: layer === undefined ? "several-layers" : "unknown-layer",
    reason: layer === undefined ? there : `There is no table or view "${layer}". ${there}`,
    remedy: "Name one with --layer, in its own upper and lower case, or give a query with --sql.",
    choices,
  });
}

/** The columns of a result, with a domain as the type under it. */
async function resultColumns(session: Session, from: string): Promise<TableColumn[]> {
  const { fields } = await session.query(`SELECT * FROM ${from} LIMIT 0`);
  const twice = fields.find(({ name }, i) => fields.findIndex((other) => other.name === name) < i);
  if (twice) {
    const reason = `The query has two columns called "${twice.name}".`;
    throw new DatumflowError({ code: "duplicate-field", reason, remedy: "Give one of them another name with AS." });
  }
  const types = await session.rows<SqlType>(
    `SELECT ${typeFacts("c.modifier")} FROM unnest($1::oid[], $2::int[]) WITH ORDINALITY AS c(type, modifier, place)
     JOIN pg_type t ON t.oid = c.type ORDER BY place`,
    fields.map(({ dataTypeID }) => dataTypeID),
    fields.map(({ dataTypeModifier }) => dataTypeModifier),
  );
  return fields.map(({ name }, i) => ({ name, ...types[i] }));
}

export async function findSource(session: Session, { layer, sql }: { layer?: string; sql?: string }): Promise<Source> {
  if (sql !== undefined) {
    if (layer !== undefined) {
      throw new UsageError({
        code: "bad-config",
        reason: "Both a layer and a query are given.",
        remedy: "Give only one of them.",
      });
    }
    // The line break ends a comment at the query's end.
    const from = `(${sql.trimEnd().replace(/;$/, "")}\n) AS query`;
    return { from, columns: await resultColumns(session, from) };
  }
  const relation = await chooseRelation(session, layer);
  const from = qualified(relation);
  const columns = await resultColumns(session, from);
  return { from, relation, columns: columns.map((column, i) => ({ ...relation.columns[i], ...column })) };
}
