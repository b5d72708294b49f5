// Brings what a rewritten GeoPackage says of its tables and views up to date.
import type { Database } from "node-sqlite3-wasm";
import { boundsOf } from "../../../src/features/arcs.js";
import { DatumflowError } from "../../../src/features/errors.js";
import { HAS_M, HAS_Z, joinExtents, TYPE_NAMES, type Extent } from "../../../src/features/geometries.js";
import { GeometryBuilder } from "../../../src/features/geometry-builder.js";
import { Ledger, type Warn } from "../../../src/features/ledger.js";
import { BlobReader, srsIdOf } from "../../../src/formats/geopackage/blob-reader.js";
import { hasTable, isSqliteError, namesOf, select } from "../../../src/formats/geopackage/database.js";
import { definitionWords, prepareStoredSql } from "../../../src/formats/geopackage/stored-sql.js";
import { quoted } from "../../../src/formats/sql-names.js";
import { addCurveExtensions } from "../catalogue.js";
import type { Part } from "./part.js";
import { declareColumn } from "./schema.js";

const OF_TABLE = "WHERE table_name = ? COLLATE NOCASE";
const OF_COLUMN = `${OF_TABLE} AND column_name = ? COLLATE NOCASE`;
/** The sets of HAS_Z | HAS_M that include a height. */
const WITH_HEIGHTS = (1 << HAS_Z) | (1 << (HAS_Z | HAS_M));
/** The types of one part that clipping can change, and what a column of each can hold (annex E). */
const SINGLE_TYPES: Readonly<Record<string, readonly string[] | undefined>> = {
  LINESTRING: ["LineString"],
  CIRCULARSTRING: ["CircularString"],
  COMPOUNDCURVE: ["CompoundCurve"],
  CURVE: ["LineString", "CircularString", "CompoundCurve"],
  POLYGON: ["Polygon"],
  CURVEPOLYGON: ["Polygon", "CurvePolygon"],
  SURFACE: ["Polygon", "CurvePolygon"],
};

function setPlace(database: Database, table: string, column: string, srsId: number, extent: Extent | null): void {
  const box = extent ?? [null, null, null, null];
  const set = "SET srs_id = ?, min_x = ?, min_y = ?, max_x = ?, max_y = ?";
  database.run(`UPDATE gpkg_contents ${set} ${OF_TABLE}`, [srsId, ...box, table]);
  database.run(`UPDATE gpkg_geometry_columns SET srs_id = ? ${OF_COLUMN}`, [srsId, table, column]);
}

export function updateTable(database: Database, part: Part, warn: Warn): void {
  const { plan, geometry, dimensions, deleted } = part;
  const { name } = plan;
  setPlace(database, name, geometry, part.srsId, part.extent);
  if (deleted && hasTable(database, "gpkg_ogr_contents")) {
    database.run(`UPDATE gpkg_ogr_contents SET feature_count = feature_count - ? ${OF_TABLE}`, [deleted, name]);
  }
  if (part.isUnchanged) return;
  if (dimensions & WITH_HEIGHTS) {
    const z = dimensions & ~WITH_HEIGHTS ? 2 : 1;
    database.run(`UPDATE gpkg_geometry_columns SET z = ? ${OF_COLUMN} AND z = 0`, [z, name, geometry]);
  }
  if (plan.changed.shape) widenType(database, part, warn);
  // NGA's libraries keep boxes of their own, and make them again where they find none.
  for (const index of ["nga_geometry_index", "nga_table_index"]) {
    if (hasTable(database, index)) database.run(`DELETE FROM ${index} ${OF_TABLE}`, [name]);
  }
}

function widenType(database: Database, { plan: { name }, geometry, types, memberTypes }: Part, warn: Warn): void {
  const declaration = `SELECT upper(geometry_type_name) name FROM gpkg_geometry_columns ${OF_COLUMN}`;
  const [declared] = namesOf(database, declaration, name, geometry);
  addCurveExtensions(database, name, geometry, types | memberTypes);
  const used = TYPE_NAMES.filter((_name, type) => types & (1 << type));
  if (used.every((type) => SINGLE_TYPES[declared]?.includes(type) ?? true)) return;
  database.run(`UPDATE gpkg_geometry_columns SET geometry_type_name = 'GEOMETRY' ${OF_COLUMN}`, [name, geometry]);
  declareColumn(database, name, geometry, declared, "GEOMETRY");
  warn(
    "type-widened",
    `The table "${name}" is now declared as GEOMETRY, since not all its features are a ${declared}.`,
  );
}

/** A view shows the geometries of tables, which say what system they are in. */
export function updateViews(database: Database, parts: readonly Part[], warn: Warn): void {
  const sql = `SELECT m.name, CAST(column_name AS TEXT) geometry FROM gpkg_geometry_columns, sqlite_master m
    WHERE m.type = 'view' AND m.name = table_name COLLATE NOCASE ORDER BY 1`;
  for (const { name, geometry } of select<{ name: string; geometry: string }>(database, sql)) {
    const shown = placeOfView(database, name, geometry);
    const words = definitionWords(database, name);
    const sources = parts.filter(({ plan }) => words.includes(plan.name.toUpperCase()));
    const ids = [...(shown?.ids.size ? shown.ids : new Set(sources.map(({ srsId }) => srsId)))];
    if (ids.length === 1) setPlace(database, name, geometry, ids[0], shown?.extent ?? null);
    if (shown && ids.length === 1) continue;
    const state = ids.length === 1 ? "is declared in the CRS of its tables" : "is still declared in its old CRS";
    warn(
      "view-unchecked",
      `The view "${name}" ${state}, but datumflow cannot tell that all its geometries are. Check it.`,
    );
  }
}

function placeOfView(
  database: Database,
  view: string,
  column: string,
): { ids: Set<number>; extent: Extent | null } | undefined {
  const ids = new Set<number>();
  let extent: Extent | null = null;
  const builder = new GeometryBuilder();
  try {
    prepareStoredSql(database, view);
    const statement = database.prepare(`SELECT v.${quoted(column)} blob FROM ${quoted(view)} AS v`);
    try {
      for (const { blob } of statement.iterate()) {
        if (!(blob instanceof Uint8Array) || blob.length === 0) continue;
        const bytes = new DataView(blob.buffer, blob.byteOffset, blob.length);
        builder.reset();
        new BlobReader(bytes, builder, new Ledger()).read(0, blob.length);
        ids.add(srsIdOf(bytes));
        extent = joinExtents(extent, boundsOf(builder.finish()));
      }
    } finally {
      statement.finalize();
    }
  } catch (error) {
    if (isSqliteError(error) || error instanceof DatumflowError) return undefined;
    throw error;
  }
  return { ids, extent };
}
