// Writes the systems and the places where they are used.
import { DATUMS, PLACES, SYSTEMS } from "../../src/crs/registry/tables.js";
import { idOf, readAliases } from "./aliases.js";
import { type Cells, readConversions } from "./conversions.js";
import { type ProjDatabase, writeTable } from "./database.js";

type System = Cells & { id: string; name: string; table: string };

interface Stored extends System {
  datum: string;
  parts: string;
  cs: string;
  conversion: string;
  text: string | null;
}

interface Axis {
  cs: string;
  name: string;
  direction: string;
  unit: number;
}

/** EPSG's units for degrees in any notation, such as sexagesimal; all are stored as plain degrees. */
const DEGREE_CODES = new Set([9107, 9108, 9110, 9122]);

function axisCells(axes: readonly Axis[]): Cells {
  const [first] = axes;
  const unit = String(DEGREE_CODES.has(first.unit) ? 9102 : first.unit);
  if (axes.length === 1) return { unit, axes: first.direction === "down" ? "down" : "" };
  if (first.direction === "geocentricX") return { unit };
  const directions = `${first.direction}-${axes[1].direction}`;
  // The axes of polar systems run along meridians; their names tell which is which.
  const isPlain = directions.includes("along") || directions.includes("east");
  return {
    unit,
    axes: isPlain ? "" : directions,
    northFirst: isPlain && /northing|latitude/i.test(first.name) ? "y" : "",
    heightUnit: axes.length > 2 ? String(axes[2].unit) : "",
  };
}

function readSystems(database: ProjDatabase): System[] {
  const axes = database.all<Axis>(
    `select ${idOf("coordinate_system_")} cs, name, orientation direction, uom_code unit from axis
     order by coordinate_system_order`,
  );
  const select = (table: string, columns: string): Stored[] =>
    database.all<Stored>(
      `select ${idOf()} id, name, '${table}' "table", iif(deprecated, 'yes', '') deprecated, ${columns} from ${table}
       where auth_name in ('EPSG', 'ESRI')`,
    );
  const withAxes = (row: Stored): Stored => ({ ...row, ...axisCells(axes.filter(({ cs }) => cs === row.cs)) });
  const cs = `${idOf("coordinate_system_")} cs`;
  const datum = `${idOf("datum_")} datum`;
  const geodetic = select("geodetic_crs", `${cs}, ${datum}, substr(type, 1, 10) kind`).map(withAxes);
  const vertical = select("vertical_crs", `${cs}, ${datum}, 'vertical' kind`).map(withAxes);
  const datumOf = new Map(geodetic.map((row) => [row.id, row.datum]));
  const onEarth = new Set(DATUMS.all().map(({ id }) => id));
  const projectionCells = readConversions(database);
  const projected = select(
    "projected_crs",
    `${cs}, ${idOf("geodetic_crs_")} parts, ${idOf("conversion_")} conversion, text_definition text, 'projected' kind`,
  ).map((row) => {
    const system = { ...(row.text ? row : withAxes(row)), datum: datumOf.get(row.parts) };
    return { ...system, ...(onEarth.has(system.datum ?? "") && projectionCells(system)) };
  });
  const compound = select(
    "compound_crs",
    `${idOf("horiz_crs_")} || '+' || ${idOf("vertical_crs_")} parts, 'compound' kind`,
  );
  return [...[...geodetic, ...projected, ...vertical].filter((row) => onEarth.has(row.datum ?? "")), ...compound];
}

/** Each system's largest extent. */
function readUsages(
  database: ProjDatabase,
): Map<string, { id: string; name: string; description: string; area: string }> {
  const rows = database.all<{ system: string; id: string; name: string; description: string; area: string }>(
    `select ${idOf("object_")} system, iif(e.auth_name = 'EPSG', '', e.auth_name) || e.code id, e.name,
     iif(e.description in (e.name, e.name || '.'), '', e.description) description,
     printf('%g,%g,%g,%g', west_lon, south_lat, east_lon, north_lat) area
     from usage join extent e on e.auth_name = extent_auth_name and e.code = extent_code
     where object_table_name like '%_crs' and south_lat is not null
     order by (north_lat - south_lat) * (east_lon - west_lon + iif(east_lon < west_lon, 360, 0)), e.code`,
  );
  return new Map(rows.map((row) => [row.system, row]));
}

/** Among equal systems, those in common use come first: current, EPSG's, and not a duplicate with swapped axes. */
function preference({ id, name, deprecated, northFirst }: System): number {
  const turned = /\((z?[EN][-,]z?[EN]|lon-lat)\)/.test(name) ? (northFirst ? 2 : 1) : 0;
  return ((deprecated ? 8 : 0) + (id.startsWith("EPSG") ? 0 : 4) + turned) * 1e7 + Number(id.slice(5));
}

export function writeSystems(database: ProjDatabase): void {
  const aliases = readAliases(database);
  const usages = readUsages(database);
  const replacements = database.all<{ id: string; replacement: string }>(
    `select ${idOf("deprecated_")} id, ${idOf("replacement_")} replacement from deprecation where table_name like '%_crs'`,
  );
  const replacementOf = new Map(replacements.map(({ id, replacement }) => [id, replacement]));
  const systems = readSystems(database).sort((one, other) => preference(one) - preference(other));
  const rows = systems.map((system) => ({
    ...system,
    esriName: aliases.esri(system.table, system.id),
    place: usages.get(system.id)?.id,
    area: usages.get(system.id)?.area,
    deprecated: system.deprecated && (replacementOf.get(system.id) ?? system.deprecated),
  }));
  writeTable(SYSTEMS, rows);
  const places = new Map(systems.flatMap(({ id }) => usages.get(id) ?? []).map((place) => [place.id, place]));
  writeTable(PLACES, [...places.values()]);
}
