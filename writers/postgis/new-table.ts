// Creates a table whose types hold every value, fills it, and only then builds its indexes, which is faster.
import { HAS_M, HAS_Z, MULTI_LINE_STRING, MULTI_POLYGON, TYPE_NAMES } from "../../src/features/geometries.js";
import { unknownField } from "../../src/formats/known-fields.js";
import type { SqlType, TableColumn } from "../../src/formats/postgis/catalogue.js";
import { qualified, type TableName } from "../../src/formats/postgis/names.js";
import type { Session } from "../../src/formats/postgis/session.js";
import { quoted } from "../../src/formats/sql-names.js";
import { claimName } from "../../src/formats/typed-table/native.js";
import { ID_FIELD, tooManyFields } from "../typed-table/rows.js";
import type { Column, Table } from "../typed-table/table.js";
import { takesType } from "./geometry.js";
import {
  columnNames,
  ID_CELL,
  keysOf,
  ROW_NUMBER,
  type Filled,
  type Layout,
  type LoadContext,
  type Target,
} from "./layout.js";
import { checkKeys, insertStaged, raiseSequences } from "./send-rows.js";
import { keptType, nativeOf, sqlType } from "./source-types.js";
import { claimSrid } from "./srid.js";
import { IN_UTC, LONG_NUMBER, ODD_TIME, PADDED_DOUBLE, WITH_OFFSET, WITHOUT_ZONE } from "./traits.js";

/** PostgreSQL's 1600, less the key and the geometry. */
const MOST_FIELDS = 1598;

function timeType({ name, type }: Column, traits: number, { warn }: LoadContext): string {
  const hasZone = traits & (IN_UTC | WITH_OFFSET);
  if (traits & ODD_TIME || (hasZone && (traits & WITHOUT_ZONE || type === "time"))) {
    warn(
      "field-as-text",
      `The field "${name}" has dates or times that no one type of PostgreSQL holds, and was written as text.`,
    );
    return "text";
  }
  if (traits & WITH_OFFSET)
    warn(
      "zone-dropped",
      `The times in the field "${name}" keep their instant, but not their zone: PostgreSQL stores UTC.`,
    );
  return type === "datetime" ? (hasZone ? "timestamptz" : "timestamp") : type;
}

/** Sizes that only this delivery's values suggest are not declared, since the next must fit as well. */
function typeOf(column: Column, table: Table, context: LoadContext): SqlType {
  const { name, type, bits = 64 } = column;
  const traits = table.traits.get(column.cell === ID_CELL ? ID_FIELD.name : name) ?? 0;
  const isSized = table.plan.fields.some((one) => one.name === name && one.bits);
  if (type === "integer") return sqlType(!isSized || bits > 32 ? "int8" : bits > 16 ? "int4" : "int2");
  // Programs print doubles into a Shapefile with 15 decimals, whatever their size.
  const isLong = traits & (context.layer.native?.format === "shapefile" ? LONG_NUMBER : LONG_NUMBER | PADDED_DOUBLE);
  if (type === "real") return sqlType(isLong ? "numeric" : bits === 32 ? "float4" : "float8");
  if (type === "date" || type === "time" || type === "datetime") return sqlType(timeType(column, traits, context));
  return sqlType({ string: "text", boolean: "bool", json: "json", binary: "bytea" }[type]);
}

/** A Shapefile does not tell one part from several, so its next delivery may have either. */
function geometryTypeOf(table: Table, { layer }: LoadContext): number {
  const types = TYPE_NAMES.flatMap((_name, type) => (table.types & (1 << type) ? type : []));
  if (layer.native?.format !== "shapefile") return table.geometryType;
  const seen = types.length ? types : [table.geometryType];
  const multi = [MULTI_LINE_STRING, MULTI_POLYGON].find((one) => seen.every((type) => takesType(one, type)));
  return multi ?? table.geometryType;
}

/** A declared type fixes Z and M for all rows. Where they differ, only the SRID is fixed, as PostGIS 1 did it. */
function geometryColumn(
  name: string,
  type: number,
  srid: number,
  { dimensions: { some, every } }: Table,
): [TableColumn, string] {
  const shape = `${type ? TYPE_NAMES[type] : "Geometry"}${some & HAS_Z ? "Z" : ""}${some & HAS_M ? "M" : ""}`;
  const declaration = some === every ? `geometry(${shape},${srid})` : "geometry";
  const check =
    some === every ? "" : ` CONSTRAINT ${quoted(`enforce_srid_${name}`)} CHECK (ST_SRID(${quoted(name)}) = ${srid})`;
  return [{ name, base: "geometry", declaration, modifier: -1 }, check];
}

/** The user's key, or else that of the table that was read, as long as its rows are still those. */
function keyFieldsOf(context: LoadContext): string[] {
  const { layer } = context;
  const own = nativeOf(layer)?.primaryKey ?? [];
  const isIntact = !layer.isMerged && own.every((field) => layer.fields.includes(field));
  return keysOf(context).length || !isIntact ? keysOf(context) : own.map(({ name }) => name);
}

function fillColumns(table: Table, keys: readonly string[], context: LoadContext): Map<string, Filled> {
  const fields = table.columns({ stored: table.hasKeys && keys.length === 0 }, context.warn);
  // A key may be the features' ids, under their name in the source.
  const idKey = keys.find((key) => key === table.plan.native?.idColumn && !fields.some(({ name }) => name === key));
  const all: Column[] = idKey
    ? [{ name: idKey, type: "integer", cell: ID_CELL }, ...fields.filter(({ cell }) => cell !== ID_CELL)]
    : fields;
  if (all.length > MOST_FIELDS) throw tooManyFields(MOST_FIELDS);
  const names = columnNames(all.map(({ name }) => name));
  return new Map(
    all.map((field, i) => {
      const name = names[i];
      if (name !== field.name)
        context.warn(
          "field-renamed",
          `The field "${field.name}" was written as "${name}": PostgreSQL reserves some names, and takes 1 to 63 bytes.`,
        );
      const { required, description = field.title, cell } = field;
      const type = keptType(context.layer, field.name, () => typeOf(field, table, context), context.warn);
      return [field.name, { column: { name, ...type, required, description }, cell }];
    }),
  );
}

/** COMMENT takes no parameter, so the server itself quotes the text. */
async function comment(session: Session, subject: string, text: string | null | undefined): Promise<void> {
  if (!text) return;
  const [{ literal }] = await session.rows<{ literal: string }>(
    "SELECT quote_literal($1::text) AS literal",
    text.replaceAll("\0", ""),
  );
  await session.rows(`COMMENT ON ${subject} IS ${literal}`);
}

export async function newTable(session: Session, name: TableName, table: Table, context: LoadContext): Promise<Target> {
  const { plan } = table;
  const target = qualified(name);
  const keyFields = keyFieldsOf(context);
  const byField = fillColumns(table, keyFields, context);
  const keys = keyFields.map((key) => {
    const found = byField.get(key);
    if (found) return found.column.name;
    throw unknownField(key, [...byField.keys()]);
  });
  const filled = [...byField.values()];
  const taken = new Set(filled.map(({ column }) => column.name.toLowerCase()));
  const definitions = filled.map(
    ({ column }) => `${quoted(column.name)} ${column.declaration}${column.required ? " NOT NULL" : ""}`,
  );
  const id = keys.length ? undefined : claimName("fid", taken);
  if (id) {
    filled.unshift({ column: { name: id, ...sqlType("int8") }, cell: table.hasKeys ? ID_CELL : ROW_NUMBER });
    definitions.unshift(`${quoted(id)} bigint GENERATED BY DEFAULT AS IDENTITY`);
  }
  let geometry: Layout["geometry"];
  if (table.hasGeometries || [plan.crs, plan.geometryType, plan.native?.geometryColumn].some(Boolean)) {
    const [type, srid] = [geometryTypeOf(table, context), await claimSrid(session, context)];
    const [column, check] = geometryColumn(claimName("geom", taken), type, srid, table);
    geometry = { column, type, srid };
    definitions.push(`${quoted(column.name)} ${column.declaration}${check}`);
  }
  const creation = `CREATE TABLE ${target} (${definitions.join(", ")})`;
  const layout = { target, filled, geometry, creation };
  return {
    layout,
    prepare: () => session.rows(creation).then(() => undefined),
    async complete() {
      await insertStaged(session, layout, table, context);
      await checkKeys(session, target, keys);
      await session.rows(`ALTER TABLE ${target} ADD PRIMARY KEY (${(id ? [id] : keys).map(quoted).join(", ")})`);
      if (id) await raiseSequences(session, target, [id]);
      if (geometry && plan.index !== false)
        await session.rows(`CREATE INDEX ON ${target} USING gist (${quoted(geometry.column.name)})`);
      await comment(session, `TABLE ${target}`, plan.native?.description);
      for (const { column } of filled)
        await comment(session, `COLUMN ${target}.${quoted(column.name)}`, column.description);
    },
  };
}
