// Warns of what a rewritten GeoPackage still holds in the old CRS.
import type { Database } from "node-sqlite3-wasm";
import { TYPE_NAMES } from "../../../src/features/geometries.js";
import type { Warn } from "../../../src/features/ledger.js";
import { srsIdOf } from "../../../src/formats/geopackage/blob-reader.js";
import { hasTable, namesOf, select } from "../../../src/formats/geopackage/database.js";
import { callsSpatialFunction, tokensOf } from "../../../src/formats/geopackage/stored-sql.js";
import { listed, quoted } from "../../../src/formats/sql-names.js";
import type { Part } from "./part.js";

const GEOMETRY_TYPES = [...TYPE_NAMES.slice(1), "Geometry", "GeomCollection", "Curve", "Surface"];
/** Those that CREATE TABLE AS gives the copy of a geometry column, and that of any bytes. */
const VAGUE_TYPES = ["", "INT", "NUM", "BLOB"];
const PROBED_ROWS = 1000;

type Tell = (code: string, names: readonly string[], message: (list: string) => string) => void;

function teller(warn: Warn): Tell {
  return (code, names, message) => {
    if (names.length) warn(code, message(listed(names)));
  };
}

/** Of tiles and unlisted geometries that are not in a system of the listed layers. `areMoved` if those have changed. */
export function warnOfOtherSystems(database: Database, warn: Warn, areMoved = false): void {
  if (!hasTable(database, "gpkg_geometry_columns")) return;
  const tell = teller(warn);
  const layers = select<{ name: string; id: number }>(
    database,
    "SELECT table_name || '.' || column_name name, srs_id id FROM gpkg_geometry_columns",
  );
  const ids = [...new Set(layers.map(({ id }) => Number(id)))];
  const tiles = `SELECT table_name name FROM gpkg_contents WHERE lower(data_type) NOT IN ('features', 'attributes', 'aspatial')
    AND srs_id NOT IN (SELECT value FROM json_each(?)) ORDER BY 1`;
  tell(
    "tiles-unchanged",
    namesOf(database, tiles, JSON.stringify(ids)),
    (list) => `The tiles ${list} stay in their old CRS. Reproject rasters with gdalwarp or QGIS.`,
  );
  const unlisted = otherGeometries(database, new Set(layers.map(({ name }) => name.toLowerCase())));
  tell(
    "geometries-unchanged",
    unlisted.filter(({ id }) => areMoved || (id !== undefined && !ids.includes(id))).map(({ name }) => name),
    (list) => `The columns ${list} are not the geometry of a listed layer, and stay in their old CRS.`,
  );
}

export function warnOfUnmoved(database: Database, parts: readonly Part[], warn: Warn): void {
  const tell = teller(warn);
  const areMoved = parts.some(({ isUnchanged }) => !isUnchanged);
  warnOfOtherSystems(database, warn, areMoved);
  if (!areMoved) return;
  tell(
    "project-unchanged",
    projectsOf(database),
    (list) =>
      `The stored QGIS projects ${list} keep their old CRS, also for their layers. Open each in QGIS and set the new one.`,
  );
  const definitions = select<{ name: string; sql: string }>(
    database,
    "SELECT name, CAST(sql AS TEXT) sql FROM sqlite_master WHERE sql LIKE '%ST_%' ORDER BY 1",
  );
  const spatial = definitions.filter(({ sql }) => callsSpatialFunction(tokensOf(sql))).map(({ name }) => name);
  tell(
    "sql-unchanged",
    spatial,
    (list) =>
      `The SQL of ${list} computes with geometries and was kept as it is. Check it for coordinates and CRS codes.`,
  );
}

function projectsOf(database: Database): string[] {
  const hasNames =
    hasTable(database, "qgis_projects") &&
    namesOf(database, "SELECT name FROM pragma_table_info('qgis_projects')").includes("name");
  return hasNames ? namesOf(database, "SELECT name FROM qgis_projects ORDER BY 1") : [];
}

/** The columns that are declared as geometry or hold some, each with the system of its first. */
function otherGeometries(database: Database, listedColumns: ReadonlySet<string>): { name: string; id?: number }[] {
  const sql = `SELECT m.name owner, c.name, upper(c.type) type FROM sqlite_master m, pragma_table_info(m.name) c
    WHERE m.type = 'table' AND m.rootpage AND m.name NOT GLOB 'rtree_*' AND m.name NOT GLOB 'sqlite_*'
    AND upper(c.type) IN (SELECT upper(value) FROM json_each(?)) ORDER BY 1, 2`;
  const types = JSON.stringify([...GEOMETRY_TYPES, ...VAGUE_TYPES]);
  return select<{ owner: string; name: string; type: string }>(database, sql, types).flatMap(
    ({ owner, name, type }) => {
      const column = `${owner}.${name}`;
      if (listedColumns.has(column.toLowerCase())) return [];
      // A geometry starts with "GP" and the version 0, and has its system in bytes 4 to 7.
      const first = `SELECT substr(cell, 1, 8) head FROM (SELECT ${quoted(name)} cell FROM ${quoted(owner)} LIMIT ${PROBED_ROWS})
      WHERE typeof(cell) = 'blob' AND length(cell) > 8 AND substr(cell, 1, 3) = x'475000' LIMIT 1`;
      const head = select<{ head: Uint8Array }>(database, first).at(0)?.head;
      if (head) return { name: column, id: srsIdOf(new DataView(head.buffer, head.byteOffset, head.length)) };
      return VAGUE_TYPES.includes(type) ? [] : { name: column };
    },
  );
}
