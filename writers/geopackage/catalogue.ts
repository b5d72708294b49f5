// The tables in which a GeoPackage describes itself, as the standard defines them (OGC 12-128r18, annexes C and F).
import type { Database, JSValue } from "node-sqlite3-wasm";
import { parseCrsText } from "../../src/crs/parse.js";
import {
  CIRCULAR_STRING,
  CURVE_POLYGON,
  HAS_M,
  HAS_Z,
  MULTI_CURVE,
  MULTI_SURFACE,
  straightTypeOf,
  TYPE_NAMES,
} from "../../src/features/geometries.js";
import { JSON_MIME_TYPE } from "../../src/formats/geopackage/schema.js";
import { stateCrs, type CrsStatement } from "../typed-table/plan.js";
import type { Table } from "../typed-table/table.js";
import type { Layout } from "./layout.js";
import type { IndexedTable } from "./spatial-index.js";

const APPLICATION_ID = 0x47504b47;
const VERSION = 10_300;
const SPECIFICATION = "http://www.geopackage.org/spec/#";
export const UNKNOWN_SRS = -1;
export const FIRST_CUSTOM_SRS = 100_000;
/** The clock would make two runs differ. */
const LAST_CHANGE = "1970-01-01T00:00:00.000Z";

const CORE_TABLES = `
CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
  description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
  min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
  CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL,
  geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
  CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name), CONSTRAINT uk_gc_table_name UNIQUE (table_name),
  CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
  CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id))`;

const EXTENSIONS_TABLE = `
CREATE TABLE IF NOT EXISTS gpkg_extensions (table_name TEXT, column_name TEXT, extension_name TEXT NOT NULL,
  definition TEXT NOT NULL, scope TEXT NOT NULL, CONSTRAINT ge_tce UNIQUE (table_name, column_name, extension_name))`;

const SCHEMA_TABLES = `
CREATE TABLE gpkg_data_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT,
  description TEXT, mime_type TEXT, constraint_name TEXT, CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name),
  CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE gpkg_data_column_constraints (constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT,
  min NUMERIC, min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
  CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value))`;

/** Does nothing if the file has it. `section` is that of the standard. */
export function addExtension(
  database: Database,
  table: string,
  column: string,
  name: string,
  section: string,
  scope = "read-write",
): void {
  database.exec(EXTENSIONS_TABLE);
  const sql = `INSERT INTO gpkg_extensions (table_name, column_name, extension_name, definition, scope)
    SELECT ?1, ?2, ?3, ?4, ?5 WHERE NOT EXISTS (SELECT 1 FROM gpkg_extensions
      WHERE table_name = ?1 COLLATE NOCASE AND column_name = ?2 COLLATE NOCASE AND extension_name = ?3)`;
  database.run(sql, [table, column, name, SPECIFICATION + section, scope]);
}

export function addIndexExtension(database: Database, { name, geometry }: IndexedTable): void {
  addExtension(database, name, geometry, "gpkg_rtree_index", "extension_rtree", "write-only");
}

/** Each curved type that is declared or used is an extension (annex F.1). `types` is a set of bits. */
export function addCurveExtensions(database: Database, table: string, column: string, types: number): void {
  for (let type = CIRCULAR_STRING; type <= MULTI_SURFACE; type++) {
    const name = `gpkg_geom_${TYPE_NAMES[type].toUpperCase()}`;
    if (types & (1 << type)) addExtension(database, table, column, name, "extension_geometry_types");
  }
}

export class Catalogue {
  private readonly systems = new Map<number, CrsStatement>();
  private readonly identifiers = new Set<string>();
  private hasSchemaTables = false;

  constructor(
    private readonly database: Database,
    private readonly layouts: readonly Layout[],
  ) {
    database.exec(
      `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${VERSION}; ${CORE_TABLES}; ${EXTENSIONS_TABLE}`,
    );
    for (const [id, kind] of [[UNKNOWN_SRS, "Cartesian"] as const, [0, "geographic"] as const]) {
      this.systems.set(id, { name: `Undefined ${kind} SRS`, wkt1: "undefined", wkt2: "undefined" });
    }
    this.srsId(stateCrs(parseCrsText("EPSG:4326")));
    for (const { name, table } of layouts) {
      this.identifiers.add(name);
      this.srsId(table.plan.crs);
    }
    this.writeSystems();
  }

  srsId(crs: CrsStatement | undefined): number {
    if (!crs) return UNKNOWN_SRS;
    for (const [id, known] of this.systems) if (known.wkt2 === crs.wkt2 && known.epoch === crs.epoch) return id;
    let id = crs.code && crs.epoch === undefined ? crs.code.number : FIRST_CUSTOM_SRS;
    while (this.systems.has(id)) id = Math.max(id + 1, FIRST_CUSTOM_SRS);
    this.systems.set(id, crs);
    return id;
  }

  register({ name, geometry, columns, table }: Layout): void {
    const { plan, extent, dimensions } = table;
    const srs = geometry === undefined ? null : this.srsId(plan.crs);
    const { title = name, description = "" } = plan.native ?? {};
    const identifier = this.identifiers.has(title) ? name : title;
    this.identifiers.add(identifier);
    const kind = geometry === undefined ? "attributes" : "features";
    const box = extent ?? [null, null, null, null];
    this.insert("gpkg_contents", name, kind, identifier, description, LAST_CHANGE, ...box, srs);
    if (geometry !== undefined) {
      const [z, m] = [HAS_Z, HAS_M].map((one) => (dimensions.every & one ? 1 : dimensions.some & one ? 2 : 0));
      this.insert("gpkg_geometry_columns", name, geometry, geometryTypeName(table), srs, z, m);
      addCurveExtensions(this.database, name, geometry, table.types | table.memberTypes | (1 << columnType(table)));
    }
    for (const column of columns) if (column.type === "json") this.registerJson(name, column.name);
  }

  private registerJson(table: string, column: string): void {
    if (!this.hasSchemaTables) {
      this.database.exec(SCHEMA_TABLES);
      for (const name of ["gpkg_data_columns", "gpkg_data_column_constraints"]) {
        this.insert("gpkg_extensions", name, null, "gpkg_schema", `${SPECIFICATION}extension_schema`, "read-write");
      }
    }
    this.hasSchemaTables = true;
    this.insert("gpkg_data_columns", table, column, null, null, null, JSON_MIME_TYPE, null);
  }

  /** WKT 1 cannot say all of every system, so those without a code have WKT 2 as well; an epoch needs both columns. */
  private writeSystems(): void {
    const used = this.layouts.flatMap(({ table }) => table.plan.crs ?? []);
    const hasEpoch = used.some(({ epoch }) => epoch !== undefined);
    const extras = ["definition_12_063 TEXT NOT NULL", "epoch DOUBLE"];
    extras.length = hasEpoch ? 2 : used.some(({ code }) => !code) ? 1 : 0;
    this.database.exec(`CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
  organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
  ${["description TEXT", ...extras].join(", ")})`);
    for (const [id, { name, code, wkt1, wkt2, epoch = null }] of this.systems) {
      const more = [wkt2, epoch].slice(0, extras.length);
      this.insert(
        "gpkg_spatial_ref_sys",
        name,
        id,
        code?.organization ?? "NONE",
        code?.number ?? id,
        wkt1,
        null,
        ...more,
      );
    }
    const extension = [hasEpoch ? "gpkg_crs_wkt_1_1" : "gpkg_crs_wkt", `${SPECIFICATION}extension_crs_wkt`];
    for (const extra of extras) {
      this.insert("gpkg_extensions", "gpkg_spatial_ref_sys", extra.split(" ")[0], ...extension, "read-write");
    }
  }

  private insert(table: string, ...values: JSValue[]): void {
    this.database.run(`INSERT INTO ${table} VALUES (${values.map(() => "?").join()})`, values);
  }
}

/** A column of these curved types may hold their straight subtypes as well (annex E). */
const WITH_SUBTYPES: readonly number[] = [CURVE_POLYGON, MULTI_CURVE, MULTI_SURFACE];

function columnType({ types, geometryType, plan }: Table): number {
  const holdsAll = (type: number): boolean => (types & ~((1 << type) | (1 << straightTypeOf(type)))) === 0;
  const isInUse = (type: number): boolean => type === plan.geometryType || (types & (1 << type)) !== 0;
  return WITH_SUBTYPES.find((type) => isInUse(type) && holdsAll(type)) ?? geometryType;
}

export function geometryTypeName(table: Table): string {
  const type = columnType(table);
  return type ? TYPE_NAMES[type].toUpperCase() : "GEOMETRY";
}
