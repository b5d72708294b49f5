// What a GeoPackage holds besides its layers' features, which is lost when only those are written.
import type { Database } from "node-sqlite3-wasm";
import { contentsOf, hasTable, isSqliteError, namesOf } from "../../src/formats/geopackage/database.js";
import { JSON_MIME_TYPE, STYLES_TABLE } from "../../src/formats/geopackage/schema.js";
import { definitionWords } from "../../src/formats/geopackage/stored-sql.js";
import { listed } from "../../src/formats/sql-names.js";
import { vectorLayers, type Table } from "./catalogue.js";

const OF_LAYER = "= ?1 COLLATE NOCASE";
const COLUMNS = "SELECT name FROM pragma_table_info(?1) WHERE NOT pk AND";
const DATA_COLUMNS = `SELECT column_name name FROM gpkg_data_columns WHERE table_name ${OF_LAYER} AND`;

/** Each query gives names, for the layer that is its parameter. */
const LAYER_QUERIES: Readonly<Record<string, string>> = {
  "NOT NULL on": `${COLUMNS} "notnull"`,
  "the defaults of": `${COLUMNS} dflt_value NOT NULL`,
  "UNIQUE on": `SELECT i.name FROM pragma_index_list(?1) l, pragma_index_info(l.name) i WHERE l.origin = 'u'`,
  "the foreign keys of": `SELECT "from" name FROM pragma_foreign_key_list(?1)`,
  "the indexes": "SELECT name FROM pragma_index_list(?1) WHERE origin = 'c'",
  "the triggers": `SELECT name FROM sqlite_master WHERE type = 'trigger' AND tbl_name ${OF_LAYER}
    AND name NOT GLOB 'rtree_*' AND name NOT GLOB 'trigger_*_feature_count_*'`,
  "the aliases and comments of": `${DATA_COLUMNS} coalesce(nullif(gpkg_data_columns.name, column_name), title,
    description, nullif(mime_type, '${JSON_MIME_TYPE}')) != ''`,
  "the field domains of": `${DATA_COLUMNS} constraint_name NOT NULL`,
  "the metadata in": `SELECT 'gpkg_metadata' name FROM gpkg_metadata_reference
    WHERE table_name ${OF_LAYER} OR table_name IS NULL`,
};

/** Tables and views that are neither layers nor the standard's own bookkeeping. */
const SIDE_TABLES = `SELECT name FROM sqlite_master WHERE type IN ('table', 'view')
  AND name NOT GLOB 'gpkg_*' AND name NOT GLOB 'sqlite_*' AND name NOT GLOB 'rtree_*'
  AND (name = '${STYLES_TABLE}' OR lower(name) NOT IN (SELECT lower(table_name) FROM gpkg_contents WHERE table_name NOT NULL))
  AND name NOT IN ('st_spatial_ref_sys', 'spatial_ref_sys', 'st_geometry_columns', 'geometry_columns')
  AND name != ?1 ORDER BY name`;

export function leftBehind(database: Database, { name }: Table): string[] {
  const answer = (sql: string): string[] => {
    try {
      return namesOf(database, sql, name);
    } catch (error) {
      // The tables of extensions are optional.
      if (isSqliteError(error) && error.message.startsWith("no such")) return [];
      throw error;
    }
  };
  const layers = new Set(vectorLayers(database).map((layer) => layer.name));
  const rasters = contentsOf(database).filter((one) => !layers.has(one.name) && hasTable(database, one.name));
  const groups: [string, string[]][] = [
    ...Object.entries(LAYER_QUERIES).map(([what, sql]): [string, string[]] => [what, answer(sql)]),
    ["the CHECK constraints of", definitionWords(database, name).includes("CHECK") ? [name] : []],
    ["the tiles", rasters.map((one) => one.name)],
    ["the tables", answer(SIDE_TABLES)],
  ];
  return groups.flatMap(([what, names]) => (names.length ? `${what} ${listed(names)}` : []));
}
