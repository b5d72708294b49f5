// A GeoPackage that is rewritten is read table by table.
import type { Database } from "node-sqlite3-wasm";
import { DatumflowError } from "../../src/features/errors.js";
import { namesOf, select, type Content } from "../../src/formats/geopackage/database.js";
import type { System } from "../../src/formats/geopackage/native.js";
import { quoted } from "../../src/formats/sql-names.js";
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

/** A key such as INT or BIGINT is not the rowid, and the spatial index holds the key. */
function otherWholeKey(database: Database, name: string): string | undefined {
  const keys = select<{ name: string; type: string }>(database, "SELECT * FROM pragma_table_info(?) WHERE pk", name);
  if (keys.length !== 1 || !/INT/i.test(keys[0].type)) return undefined;
  const unfit = `SELECT 1 FROM ${quoted(name)} WHERE typeof(${quoted(keys[0].name)}) <> 'integer' LIMIT 1`;
  return select(database, unfit).length ? undefined : keys[0].name;
}

/** `table` with a key by which the writer finds each row again. */
export function asPart(database: Database, table: Table): Table {
  const { name, native, isKeyed, crsText } = table;
  if (native.geometryColumn === undefined) return table;
  if (!isTable(database, name)) {
    throw cannotRewrite(`The layer "${name}" is a view, and the GeoPackage lists no table that holds its geometries.`);
  }
  const hasRowIds = namesOf(database, "SELECT name FROM pragma_table_list(?) WHERE NOT wr", name).length > 0;
  const key = isKeyed ? native.idColumn : otherWholeKey(database, name);
  if (key === undefined && !hasRowIds) throw cannotRewrite(`The table "${name}" has no whole number for a key.`);
  const anyGeometry = `SELECT 1 FROM ${quoted(name)} WHERE ${quoted(native.geometryColumn)} NOT NULL LIMIT 1`;
  const idColumn = key ?? ROW_ID;
  const srs = "SELECT srs_id id FROM gpkg_geometry_columns WHERE CAST(table_name AS TEXT) = ? COLLATE NOCASE";
  const srsId = select<{ id: number }>(database, srs, name).at(0)?.id;
  return {
    ...table,
    isKeyed: true,
    isAttributeTable: crsText === undefined && select(database, anyGeometry).length === 0,
    native: { ...native, idColumn, statesCrs: crsText !== undefined, srsId, systems: systemsOf(database) },
  };
}

function systemsOf(database: Database): System[] {
  const rows = select<System>(database, "SELECT * FROM gpkg_spatial_ref_sys ORDER BY srs_id");
  return rows.map(({ srs_id, organization, organization_coordsys_id, definition_12_063, epoch }) => ({
    srs_id,
    organization,
    organization_coordsys_id,
    definition_12_063,
    epoch,
  }));
}
