// Writes the datums and what they and the systems refer to: ellipsoids, units and the sources' versions.
import { datumKey } from "../../src/crs/names.js";
import { DATUMS, ELLIPSOIDS, SOURCES, UNITS } from "../../src/crs/registry/tables.js";
import { type Aliases, idOf, readAliases } from "./aliases.js";
import { type Cells, type ProjDatabase, writeTable } from "./database.js";

const OURS = "auth_name in ('EPSG', 'ESRI')";
/** Datums that EPSG has replaced by an ensemble in all their systems. Texts still use the old names. */
const PREDECESSORS: Readonly<Partial<Record<string, Named>>> = {
  "EPSG:1421": { id: "EPSG:6747", name: "Greenland 1996" },
};

interface Named {
  id: string;
  name: string;
}

interface StoredDatum extends Named {
  deprecated: number;
  ellipsoid?: string;
  meridian?: string;
  longitude: number;
  unit: number;
}

function writeEllipsoids(database: ProjDatabase, aliases: Aliases): Set<string> {
  const stored = database.all<Named & { a: number; b: number; rf: number | null; unit: number }>(
    `select ${idOf()} id, name, semi_major_axis a, semi_minor_axis b, inv_flattening rf, uom_code unit from ellipsoid
     where ${OURS} and celestial_body_code = 'EARTH' order by deprecated, auth_name, code`,
  );
  const rows = stored.map(({ id, name, a, b, rf, unit }) => ({
    id,
    name,
    esriName: aliases.esri("ellipsoid", id),
    a: database.measure(a, unit),
    rf: rf ?? (a === b ? 0 : a / (a - b)),
  }));
  writeTable(ELLIPSOIDS, rows);
  return new Set(rows.map(({ id }) => id));
}

function writeUnits(database: ProjDatabase, aliases: Aliases): void {
  const stored = database.all<Named & { type: string; projName: string | null; factor: number }>(
    `select code id, type, name, iif(auth_name = 'EPSG', proj_short_name, null) projName, conv_factor factor
     from unit_of_measure
     where ${OURS} and type in ('length', 'angle') and conv_factor is not null and not deprecated
     and name not like '% per %' and name not like 'Bin width%' and name not like 'degree (%' order by auth_name, code`,
  );
  const rows = stored.map((unit) => ({
    ...unit,
    esriName: unit.name === "degree" ? "Degree" : aliases.esri("unit_of_measure", `EPSG:${unit.id}`),
    factor: unit.type === "angle" ? (database.measure(1, unit.id) * Math.PI) / 180 : unit.factor,
  }));
  writeTable(UNITS, rows);
}

function writeSources(database: ProjDatabase): void {
  const entries = database.all<{ key: string; value: string }>("select key, value from metadata");
  const metadata = new Map(entries.map(({ key, value }) => [key, value]));
  const rows = ["EPSG", "ESRI"].map((authority) => ({
    authority,
    version: metadata.get(`${authority}.VERSION`),
    date: metadata.get(`${authority}.DATE`),
  }));
  writeTable(SOURCES, rows);
}

function barredKeys(names: readonly string[]): string {
  return names.length === 0 ? "" : `|${[...new Set(names.map(datumKey))].join("|")}|`;
}

function datumRows(
  database: ProjDatabase,
  aliases: Aliases,
  type: "geodetic" | "vertical",
  datums: readonly StoredDatum[],
): Cells<(typeof DATUMS.columns)[number]>[] {
  const table = `${type}_datum`;
  const systems = database.all<Named & { datum: string }>(
    `select ${idOf()} id, name, ${idOf("datum_")} datum from geodetic_crs where ${OURS} and type = 'geographic 2D'`,
  );
  const namesOf = ({ id, name }: Named): string[] => {
    const former = PREDECESSORS[id];
    // EPSG gives "EUREF89" to several datums, but programs write it for ETRS89 as a whole.
    const others = aliases.of(table, id).filter((alias) => datumKey(alias) !== "euref89");
    return [...new Set([name, ...others, ...(former ? namesOf(former) : [])])];
  };
  return datums.map((datum) => {
    // ESRI writes "NTF (Paris)" as the datum NTF with another prime meridian.
    const greenwichTwin = datums.find(({ name }) => datum.name.replace(/ \([\w ]+\)$/, "") === name);
    const twin = datum.longitude ? greenwichTwin : undefined;
    const weakNames = systems
      .filter((system) => system.datum === datum.id && system.id.startsWith(datum.id.slice(0, 4)))
      .flatMap(({ id, name }) => [name, aliases.esri("geodetic_crs", id)]);
    return {
      id: datum.id,
      names: namesOf(datum).join("|"),
      esriName: aliases.esri(table, (PREDECESSORS[datum.id] ?? twin ?? datum).id),
      keys: barredKeys(namesOf(datum)),
      weakKeys: barredKeys([...weakNames.filter(Boolean), ...(twin ? namesOf(twin) : [])]),
      ellipsoid: datum.ellipsoid,
      ...(datum.longitude && {
        meridian: datum.meridian,
        meridianLongitude: database.measure(datum.longitude, datum.unit),
      }),
      deprecated: datum.deprecated ? "yes" : "",
    };
  });
}

export function writeDatums(database: ProjDatabase): void {
  const aliases = readAliases(database);
  const ellipsoids = writeEllipsoids(database, aliases);
  writeUnits(database, aliases);
  writeSources(database);
  const geodetic = database
    .all<StoredDatum>(
      `select ${idOf("d.")} id, d.name, d.deprecated, ${idOf("ellipsoid_")} ellipsoid, m.name meridian, m.longitude,
       m.uom_code unit from geodetic_datum d join prime_meridian m
       on m.auth_name = prime_meridian_auth_name and m.code = prime_meridian_code where d.${OURS} order by 1`,
    )
    .filter(({ ellipsoid = "" }) => ellipsoids.has(ellipsoid))
    .filter(({ id }) => !Object.values(PREDECESSORS).some((former) => former?.id === id));
  const vertical = database.all<StoredDatum>(
    `select ${idOf()} id, name, deprecated from vertical_datum where ${OURS} and code not like 'from_%' order by 1`,
  );
  writeTable(DATUMS, [
    ...datumRows(database, aliases, "geodetic", geodetic),
    ...datumRows(database, aliases, "vertical", vertical),
  ]);
}
