// What the GeoPackage's own tables say of a layer.
import type { Database } from "node-sqlite3-wasm";
import { DatumflowError } from "../../src/features/errors.js";
import { TYPE_NAMES, HAS_M, HAS_Z } from "../../src/features/geometries.js";
import type { Warn } from "../../src/features/ledger.js";
import type { Field } from "../../src/features/values.js";
import type { PackageNative } from "../../src/formats/geopackage/native.js";
import { contentsOf, damaged, hasTable, select, type Content } from "../../src/formats/geopackage/database.js";
import { COLUMN_TYPES, JSON_MIME_TYPE, STYLES_TABLE } from "../../src/formats/geopackage/schema.js";
import { unclearLayer } from "../../src/formats/layer-choice.js";
import type { OpenInput } from "../../src/formats/reader.js";
import { quoted } from "../../src/formats/sql-names.js";
import { statedCrs } from "../typed-table/stated-crs.js";

export type Table = OpenInput["layer"] & {
  readonly name: string;
  readonly native: PackageNative;
  /** Whether the id column is the table's key, by which rows are found at once. */
  readonly isKeyed: boolean;
};

interface Column {
  readonly name: string;
  readonly type: string;
  readonly pk: number;
}

interface GeometryColumn {
  readonly name: string;
  readonly type: string | null;
  readonly srs: number;
  readonly z: number;
  readonly m: number;
}

export function vectorLayers(database: Database): Content[] {
  return contentsOf(database).filter(({ kind }) => ["features", "attributes", "aspatial"].includes(kind));
}

/** The layers that `wanted` may mean. QGIS's table of styles is read only by name, or where there is nothing else. */
export function candidatesAmong(layers: readonly Content[], wanted: string | undefined): Content[] {
  const fold = (name: string): string => name.normalize().toLowerCase();
  const matching = layers.filter(({ name }) =>
    wanted === undefined ? name !== STYLES_TABLE || layers.length === 1 : fold(name) === fold(wanted),
  );
  const exact = matching.find(({ name }) => name === wanted);
  return exact ? [exact] : matching;
}

export function chooseLayer(layers: readonly Content[], wanted: string | undefined): Content {
  if (layers.length === 0) {
    const reason = "The GeoPackage holds no features and no attribute table.";
    throw new DatumflowError({ code: "no-layer", reason, remedy: "Give one with vector data: tiles are not read." });
  }
  const matching = candidatesAmong(layers, wanted);
  if (matching.length === 1) return matching[0];
  const choices = layers.map(({ name }) => name);
  throw unclearLayer(matching.length, choices, {
    several: "The GeoPackage holds several layers.",
    unknown: `The GeoPackage has no layer "${wanted}".`,
  });
}

export function describeTable(database: Database, { name, kind, title, description }: Content, warn: Warn): Table {
  const columns = select<Column>(database, "SELECT name, type, pk FROM pragma_table_xinfo(?) WHERE hidden != 1", name);
  if (columns.length === 0) throw damaged(`The layer "${name}" is listed, but its table is missing.`);
  const stated = kind === "features" ? geometryColumnOf(database, name) : undefined;
  const geometry = stated && columns.find((column) => column.name.toLowerCase() === stated.name.toLowerCase());
  if (kind === "features" && !geometry) throw damaged(`The geometry column of the layer "${name}" is missing.`);
  const keys = columns.filter(({ pk }) => pk);
  // A view has no key; the standard has its first column stand for one.
  const candidates = keys.length ? keys : columns.slice(0, 1).filter((column) => /^(ogc_)?fid$/i.test(column.name));
  const id = candidates.length === 1 && /^INTEGER$/i.test(candidates[0].type) ? candidates[0] : undefined;
  const json = jsonColumns(database, name);
  const fields = columns
    .filter((one) => one !== id && one !== geometry)
    .map((one) => fieldOf(one.name, one.type || computedType(database, name, one.name), json));
  return {
    name,
    fields,
    openFields: false,
    ...(stated && { ...declaredGeometry(stated), crsText: crsTextOf(database, stated.srs, warn) }),
    ...(!geometry && { isAttributeTable: true }),
    isKeyed: Boolean(id?.pk),
    native: {
      format: "geopackage",
      title: title && title !== name ? title : undefined,
      description: description || undefined,
      idColumn: id?.name,
      geometryColumn: geometry?.name,
    },
  };
}

function geometryColumnOf(database: Database, table: string): GeometryColumn | undefined {
  const sql = `SELECT CAST(column_name AS TEXT) name, upper(geometry_type_name) type, srs_id srs, z, m
    FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE AND column_name NOT NULL`;
  return select<GeometryColumn>(database, sql, table).at(0);
}

/** For Z and M, 0 is never, 1 always and 2 sometimes. */
function declaredGeometry({ type, z, m }: GeometryColumn): Pick<Table, "geometryType" | "dimensions"> {
  const number = TYPE_NAMES.findIndex((name) => name.toUpperCase() === type);
  return {
    geometryType: number > 0 ? number : undefined,
    dimensions: z === 2 || m === 2 ? undefined : (z ? HAS_Z : 0) | (m ? HAS_M : 0),
  };
}

function jsonColumns(database: Database, table: string): Set<string> {
  if (!hasTable(database, "gpkg_data_columns")) return new Set();
  const sql = "SELECT column_name name FROM gpkg_data_columns WHERE table_name = ? COLLATE NOCASE AND mime_type = ?";
  return new Set(select<{ name: string }>(database, sql, table, JSON_MIME_TYPE).map(({ name }) => name));
}

/** A view's expression declares no type, so that of its first value stands for it. */
function computedType(database: Database, table: string, name: string): string {
  const sql = `SELECT typeof(t.${quoted(name)}) type FROM ${quoted(table)} AS t WHERE t.${quoted(name)} NOT NULL LIMIT 1`;
  return select<{ type: string }>(database, sql).at(0)?.type ?? "TEXT";
}

/** Types that the standard lacks are taken as SQLite takes them (sqlite.org/datatype3.html, section 3.1). */
function fieldOf(name: string, declared: string, json: ReadonlySet<string>): Field {
  const sql = declared.replace(/\s*\(.*/s, "").toUpperCase();
  const nearest = sql.includes("INT") ? "INTEGER" : /REAL|FLOA|DOUB|NUM|DEC/.test(sql) ? "REAL" : "TEXT";
  const known = (wanted: string) => COLUMN_TYPES.find(([one]) => one === wanted);
  const [, type, bits] = known(sql) ?? known(nearest) ?? COLUMN_TYPES[0];
  const [, size = 0, scale = 0] = /\(\s*(\d{1,9})\s*(?:,\s*(\d{1,2})\s*)?\)/.exec(declared) ?? [];
  const [width, decimals] = [Number(size), Number(scale)];
  if (type === "string") return { name, type: json.has(name) ? "json" : type, ...(width > 0 && { width }) };
  // SQL's NUMERIC(10,2) counts digits only, and a width also the sign and the point.
  return { name, type, ...(bits && { bits }), ...(type === "real" && decimals > 0 && { width: width + 2, decimals }) };
}

function crsTextOf(database: Database, srs: number, warn: Warn): string | undefined {
  const sql = "SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
  const row = select<Record<string, string | number | null>>(database, sql, srs).at(0);
  // GDAL gives layers of unknown CRS a made-up one by such a name.
  if (!row || /^undefined (\w+ )?SRS$/i.test(String(row.srs_name))) return undefined;
  const organization = String(row.organization).toUpperCase();
  const code = organization === "NONE" ? undefined : `${organization}:${row.organization_coordsys_id}`;
  const wkt = [row.definition_12_063, row.definition].find(
    (text): text is string => typeof text === "string" && !/^\s*(undefined)?\s*$/i.test(text),
  );
  const text = statedCrs(code, wkt, warn);
  return text !== undefined && typeof row.epoch === "number" ? `${text}@${row.epoch}` : text;
}
