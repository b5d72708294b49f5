// The CRSs of a GeoPackage that is rewritten: those that it has stay, and new ones are added.
import type { Database } from "node-sqlite3-wasm";
import { toWkt2 } from "../../../src/crs/format.js";
import { parseCrsText } from "../../../src/crs/parse.js";
import { namesOf } from "../../../src/formats/geopackage/database.js";
import type { System } from "../../../src/formats/geopackage/native.js";
import type { CrsStatement } from "../../typed-table/plan.js";
import { addExtension, FIRST_CUSTOM_SRS, UNKNOWN_SRS } from "../catalogue.js";
import type { PartPlan } from "./encoder.js";
import { declareColumn } from "./schema.js";

const SYSTEMS = "gpkg_spatial_ref_sys";
const WKT_2 = "definition_12_063";
const UNKNOWN: CrsStatement = { name: "Undefined Cartesian SRS", wkt1: "undefined", wkt2: "undefined" };

function states(system: System, { code, wkt2, epoch }: CrsStatement): boolean {
  if ((system.epoch ?? undefined) !== epoch) return false;
  if (!code) return system.definition_12_063 === wkt2;
  const organization = String(system.organization).toUpperCase();
  return organization === code.organization.toUpperCase() && system.organization_coordsys_id === code.number;
}

export class Systems {
  private readonly known: System[];
  private readonly added = new Map<number, CrsStatement>();

  constructor(known: readonly System[]) {
    this.known = [...known];
  }

  newId({ crs, keepsCrs, oldSrsId: old }: PartPlan): number {
    if (keepsCrs) return old;
    const fitting = this.known.filter((one) => (crs ? states(one, crs) : one.srs_id === UNKNOWN_SRS));
    if (fitting.length) return (fitting.find((one) => one.srs_id === old) ?? fitting[0]).srs_id;
    const { code, wkt2, epoch } = crs ?? UNKNOWN;
    let id = !crs ? UNKNOWN_SRS : code && epoch === undefined ? code.number : FIRST_CUSTOM_SRS;
    while (this.known.some((one) => one.srs_id === id)) id = Math.max(id + 1, FIRST_CUSTOM_SRS);
    const authority = { organization: code?.organization, organization_coordsys_id: code?.number };
    this.known.push({ srs_id: id, ...authority, definition_12_063: wkt2, epoch });
    this.added.set(id, crs ?? UNKNOWN);
    return id;
  }

  write(database: Database): void {
    const added = [...this.added.values()].filter((crs) => crs !== UNKNOWN);
    const hasEpoch = added.some(({ epoch }) => epoch !== undefined);
    const has = (column: string): boolean =>
      namesOf(database, `SELECT lower(name) name FROM pragma_table_info('${SYSTEMS}')`).includes(column);
    if (!has(WKT_2) && (hasEpoch || added.some(({ code }) => !code))) addWkt2(database);
    if (!has("epoch") && hasEpoch) addEpoch(database);
    for (const [id, { name, code, wkt1, wkt2, epoch = null }] of this.added) {
      const row = {
        srs_name: name,
        srs_id: id,
        organization: code?.organization ?? "NONE",
        organization_coordsys_id: code?.number ?? id,
        definition: wkt1,
        ...(has(WKT_2) && { [WKT_2]: wkt2 }),
        ...(has("epoch") && { epoch }),
      };
      const [names, values] = [Object.keys(row), Object.values(row)];
      database.run(`INSERT INTO ${SYSTEMS} (${names.join()}) VALUES (${names.map(() => "?").join()})`, values);
    }
  }
}

/** OGC 12-128r18, annex F.10. The column has no default, so it can be NOT NULL only once it is filled. */
function addWkt2(database: Database): void {
  database.exec(`ALTER TABLE ${SYSTEMS} ADD COLUMN ${WKT_2} TEXT`);
  const wgs84 = toWkt2(parseCrsText("EPSG:4326"));
  const isWgs84 = "upper(organization) = 'EPSG' AND organization_coordsys_id = 4326";
  database.run(`UPDATE ${SYSTEMS} SET ${WKT_2} = iif(${isWgs84}, ?, 'undefined')`, [wgs84]);
  declareColumn(database, SYSTEMS, WKT_2, "TEXT", "TEXT NOT NULL");
  addExtension(database, SYSTEMS, WKT_2, "gpkg_crs_wkt", "extension_crs_wkt");
}

function addEpoch(database: Database): void {
  database.exec(`ALTER TABLE ${SYSTEMS} ADD COLUMN epoch DOUBLE`);
  for (const column of [WKT_2, "epoch"])
    addExtension(database, SYSTEMS, column, "gpkg_crs_wkt_1_1", "extension_crs_wkt");
  database.exec("DELETE FROM gpkg_extensions WHERE extension_name = 'gpkg_crs_wkt'");
}
