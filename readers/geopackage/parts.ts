// A GeoPackage that is rewritten is read table by table.
import type { Database } from "node-sqlite3-wasm";
import { DatumflowError } from "../../src/features/errors.js";
import { namesOf, quoted, select, type Content } from "../../src/formats/geopackage/database.js";
import type { Storage } from "../../src/formats/geopackage/native.js";
import { vectorLayers, type Table } from "./catalogue.js";

const ROW_ID = "_rowid_";

function cannotRewrite(reason: string): DatumflowError {
  const remedy = 'Write its features to a new file, with --layer or --output-layer "{layer}".';
  return new DatumflowError({ code: "not-rewritable", reason, remedy });
}

function isTable(database: Database, name: string): boolean {
  const sql = "SELECT name FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE";
  return namesOf(database, sql, name).length > 0;
}

/** The tables of features; views follow those. A file that has none is read by its other layers, and so copied. */
export function partsOf(database: Database): Content[] {
  const layers = vectorLayers(database);
  const features = layers.filter(({ kind }) => kind === "features");
  const tables = features.filter(({ name }) => isTable(database, name));
  return tables.length ? tables : features.length ? features : layers;
}

/** `table` with a key by which the writer finds each row again. */
export function asPart(database: Database, table: Table, hasLog: boolean): Table {
  const { name, native, isKeyed, crsText } = table;
  if (native.geometryColumn === undefined) return table;
  if (!isTable(database, name)) {
    throw cannotRewrite(`The layer "${name}" is a view, and the GeoPackage lists no table that holds its geometries.`);
  }
  const hasRowIds = namesOf(database, "SELECT name FROM pragma_table_list(?) WHERE NOT wr", name).length > 0;
  if (!isKeyed && !hasRowIds) throw cannotRewrite(`The table "${name}" has no whole number for a key.`);
  const anyGeometry = `SELECT 1 FROM ${quoted(name)} WHERE ${quoted(native.geometryColumn)} NOT NULL LIMIT 1`;
  const idColumn = isKeyed ? native.idColumn : ROW_ID;
  const storage = hasLog ? undefined : storageOf(database, table, idColumn ?? ROW_ID);
  return {
    ...table,
    isKeyed: true,
    isAttributeTable: crsText === undefined && select(database, anyGeometry).length === 0,
    native: { ...native, idColumn, storage, statesCrs: crsText !== undefined },
  };
}

/** None where SQLite supplies values that a record lacks, or must keep an index in step with the geometries. */
function storageOf(database: Database, { name, fields, native }: Table, key: string): Storage | undefined {
  const obstacles = `SELECT name FROM pragma_table_xinfo(?1) WHERE hidden OR dflt_value NOT NULL
    UNION ALL SELECT l.name FROM pragma_index_list(?1) l, pragma_index_xinfo(l.name) i
      WHERE l.partial OR l.origin = 'pk' OR i.cid = -2 OR i.name = ?2
    UNION ALL SELECT '' FROM ${quoted(name)} WHERE ${quoted(key)} < 0
    UNION ALL SELECT '' FROM ${quoted(name)} WHERE ${quoted(key)} > ${Number.MAX_SAFE_INTEGER} LIMIT 1`;
  if (select(database, obstacles, name, native.geometryColumn ?? "").length) return undefined;
  const root = "SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE";
  const [{ rootpage: rootPage }] = select<{ rootpage: number }>(database, root, name);
  const columns = namesOf(database, "SELECT name FROM pragma_table_info(?)", name);
  const geometryAt = columns.indexOf(native.geometryColumn ?? "");
  return rootPage ? { rootPage, geometryAt, fieldsAt: fields.map((field) => columns.indexOf(field.name)) } : undefined;
}
