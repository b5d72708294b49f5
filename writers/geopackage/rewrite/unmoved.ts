// Warns of what a rewritten GeoPackage still holds in the old CRS.
import type { Database } from "node-sqlite3-wasm";
import { TYPE_NAMES } from "../../../src/features/geometries.js";
import type { Warn } from "../../../src/features/ledger.js";
import { hasTable, listed, namesOf, select } from "../../../src/formats/geopackage/database.js";
import { callsSpatialFunction, tokensOf } from "../../../src/formats/geopackage/stored-sql.js";
import type { Part } from "./part.js";

const GEOMETRY_TYPES = [...TYPE_NAMES.slice(1), "Geometry", "GeomCollection", "Curve", "Surface"];

export function warnOfUnmoved(database: Database, parts: readonly Part[], warn: Warn): void {
  const tell = (code: string, names: readonly string[], message: (list: string) => string): void => {
    if (names.length) warn(code, message(listed(names)));
  };
  const ids = [...new Set(parts.map(({ srsId }) => srsId))];
  const tiles = `SELECT table_name name FROM gpkg_contents WHERE lower(data_type) NOT IN ('features', 'attributes', 'aspatial')
    AND srs_id NOT IN (SELECT value FROM json_each(?)) ORDER BY 1`;
  tell(
    "tiles-unchanged",
    namesOf(database, tiles, JSON.stringify(ids)),
    (list) => `The tiles ${list} stay in their old CRS. Reproject rasters with gdalwarp or QGIS.`,
  );
  if (parts.every(({ isUnchanged }) => isUnchanged)) return;
  tell(
    "project-unchanged",
    projectsOf(database),
    (list) =>
      `The stored QGIS projects ${list} keep their old CRS, also for their layers. Open each in QGIS and set the new one.`,
  );
  tell(
    "geometries-unchanged",
    otherGeometries(database, parts),
    (list) => `The columns ${list} are not the geometry of a listed layer, and stay in their old CRS.`,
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

function otherGeometries(database: Database, parts: readonly Part[]): string[] {
  const sql = `SELECT m.name owner, c.name FROM sqlite_master m, pragma_table_info(m.name) c
    WHERE m.type = 'table' AND m.rootpage AND upper(c.type) IN (SELECT upper(value) FROM json_each(?)) ORDER BY 1, 2`;
  const moved = new Set(parts.map(({ plan, geometry }) => `${plan.name}.${geometry}`.toLowerCase()));
  const columns = select<{ owner: string; name: string }>(database, sql, JSON.stringify(GEOMETRY_TYPES));
  return columns.map(({ owner, name }) => `${owner}.${name}`).filter((name) => !moved.has(name.toLowerCase()));
}
