// What the server's catalogue says of tables and their columns.
import { HAS_M, HAS_Z } from "../../features/geometries.js";
import type { Field } from "../../features/values.js";
import { quoted } from "../sql-names.js";
import type { ContainerNative } from "../typed-table/native.js";
import { qualified, type TableName } from "./names.js";
import type { Session } from "./session.js";

export interface SqlType {
  /** As the catalogue names it, such as "int4". A domain counts as the type under it. */
  readonly base: string;
  /** As SQL declares it, such as "numeric(12,2)". */
  readonly declaration: string;
  /** The packed length, precision, or geometry type and SRID; -1 for none. */
  readonly modifier: number;
  /** An array or a composite, which travels as JSON. */
  readonly isStructure?: boolean;
  /** Whether every database with PostGIS has it. */
  readonly isCommon?: boolean;
}

export interface TableColumn extends SqlType {
  readonly name: string;
  readonly required?: boolean;
  readonly hasDefault?: boolean;
  /** Whether the server computes it from other columns. */
  readonly isGenerated?: boolean;
  /** Its place in the primary key, from 1. */
  readonly keyPlace?: number | null;
  /** The sequence that numbers it. */
  readonly sequence?: string | null;
  readonly description?: string | null;
}

export interface Relation extends Required<TableName> {
  readonly oid: number;
  /** False for a view or a foreign table. */
  readonly isTable: boolean;
  readonly description: string | null;
  readonly columns: readonly TableColumn[];
}

/** What lets a table go to another with its types. */
export interface PostgisNative extends ContainerNative {
  readonly format: "postgis";
  /** By the very field that was read: a stage that changes one replaces it. */
  readonly types: ReadonlyMap<Field, SqlType>;
  readonly primaryKey: readonly Field[];
}

/** The members of SqlType, for the pg_type `t` and the expression of its modifier. */
export function typeFacts(modifier: string): string {
  return `t.typname AS base, format_type(t.oid, ${modifier}) AS declaration, ${modifier} AS modifier,
    t.typcategory IN ('A', 'C') AS "isStructure",
    t.typnamespace = 'pg_catalog'::regnamespace OR t.typname IN ('geometry', 'geography') AS "isCommon"`;
}

export async function findRelation(session: Session, name: TableName): Promise<Relation | undefined> {
  const found = await session.rows<Omit<Relation, "columns">>(
    `SELECT c.oid, nspname AS schema, relname AS table, relkind IN ('r', 'p') AS "isTable",
       obj_description(c.oid, 'pg_class') AS description
     FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = to_regclass($1)`,
    qualified(name),
  );
  if (found.length === 0) return undefined;
  const columns = await session.rows<TableColumn>(
    `SELECT attname AS name, ${typeFacts("greatest(atttypmod, own.typtypmod)")}, attnotnull AS required, attgenerated <> '' AS "isGenerated",
       atthasdef OR attidentity <> '' OR own.typdefault IS NOT NULL AS "hasDefault",
       col_description(attrelid, attnum) AS description,
       pg_get_serial_sequence(attrelid::regclass::text, attname) AS sequence,
       (SELECT array_position(conkey, attnum) FROM pg_constraint WHERE conrelid = attrelid AND contype = 'p') AS "keyPlace"
     FROM pg_attribute JOIN pg_type own ON own.oid = atttypid
       JOIN pg_type t ON t.oid = coalesce(nullif(own.typbasetype, 0), own.oid)
     WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    found[0].oid,
  );
  return { ...found[0], columns };
}

export function primaryKeyOf(columns: readonly TableColumn[]): TableColumn[] {
  return columns.filter(({ keyPlace }) => keyPlace).sort((a, b) => Number(a.keyPlace) - Number(b.keyPlace));
}

/** The key that only numbers the features, as we and GDAL make it. Any other key is data, and so a field. */
export function idColumnOf(columns: readonly TableColumn[]): TableColumn | undefined {
  const key = primaryKeyOf(columns);
  return key.length === 1 && key[0].sequence && /^(ogc_)?fid(_\d+)?$/.test(key[0].name) ? key[0] : undefined;
}

export function isSpatial({ base }: SqlType): boolean {
  return base === "geometry" || base === "geography";
}

/** What a geometry column declares. The type is 0 for any; the bits are those of PostGIS's TYPMOD_GET macros. */
export function declaredShape({ modifier }: SqlType): { type: number; dimensions: number; srid: number } | undefined {
  if (modifier < 0) return undefined;
  const dimensions = (modifier & 2 ? HAS_Z : 0) | (modifier & 1 ? HAS_M : 0);
  return { type: (modifier >> 2) & 0x3f, dimensions, srid: (modifier >> 8) & 0xfffff };
}

/** The declared SRID, else that of the first geometry in `from`, else that of a constraint. Undefined if none tells. */
export async function sridOf(
  session: Session,
  column: TableColumn,
  from: string,
  table?: Relation,
): Promise<number | undefined> {
  const declared = declaredShape(column)?.srid;
  if (declared) return declared;
  const name = quoted(column.name);
  const [{ srid }] = await session.rows<{ srid: number | null }>(
    `SELECT coalesce((SELECT ST_SRID(${name}) FROM ${from} WHERE ${name} IS NOT NULL LIMIT 1),
       nullif(postgis_constraint_srid($1, $2, $3), 0)) AS srid`,
    table?.schema ?? "",
    table?.table ?? "",
    column.name,
  );
  return srid ?? undefined;
}

/** The code and the definition that spatial_ref_sys has for an SRID. */
export async function systemOf(session: Session, srid: number): Promise<{ code?: string; definition?: string }> {
  const rows = await session.rows<{ code: string | null; definition: string | null }>(
    `SELECT upper(auth_name) || ':' || auth_srid AS code,
       coalesce(nullif(trim(srtext), ''), nullif(trim(proj4text), '')) AS definition
     FROM spatial_ref_sys WHERE srid = $1`,
    srid,
  );
  return { code: rows.at(0)?.code ?? undefined, definition: rows.at(0)?.definition ?? undefined };
}
