// The zones of the US State Plane systems, by the numbers that Arc/Info gives them.
import type { Crs } from "../model.js";
import { crsByCode } from "../registry/registry.js";
import { rowsOn, simpleCrsOfRow } from "../registry/systems.js";

/** The FIPS number of Arc/Info's zones 3101, 3126, 3151 and so on, as GDAL 3.12 reads them; 0 where there is none. */
const FIPS_ZONES = [
  101, 102, 201, 202, 203, 301, 302, 401, 402, 403, 404, 405, 406, 407, 501, 502, 503, 600, 700, 903, 901, 902, 1001,
  1002, 1101, 1102, 1103, 1201, 1202, 1301, 1302, 1401, 1402, 1501, 1502, 1601, 1602, 1701, 1702, 1801, 1802, 1900,
  2001, 2002, 2101, 2102, 2103, 2201, 2202, 2203, 2301, 2302, 2401, 2402, 2403, 2501, 2502, 2503, 2601, 2602, 2701,
  2702, 2703, 2800, 2900, 3001, 3002, 3003, 3101, 3102, 3103, 3104, 3200, 3301, 3302, 3401, 3402, 3501, 3502, 3601,
  3602, 3701, 3702, 3800, 3901, 3902, 4001, 4002, 4100, 4201, 4202, 4203, 4204, 4205, 4301, 4302, 4303, 4400, 4501,
  4502, 4601, 4602, 4701, 4702, 4801, 4802, 4803, 4901, 4902, 4903, 4904, 5101, 5102, 5103, 5104, 5105, 5201, 5200,
  5201, 5200, 5001, 5002, 5003, 5004, 5005, 5006, 5007, 5008, 5009, 5010, 2111, 2112, 2113,
];

const NAD27 = "EPSG:6267";
/** These lie on a scaled ellipsoid, which ESRI's systems of the same name leave out. */
const MICHIGAN_1927 = new Map([
  [2111, "EPSG:6200"],
  [2112, "EPSG:6201"],
  [2113, "EPSG:6202"],
]);

export function fipsZoneOf(arcInfoZone: number): number | undefined {
  const index = (arcInfoZone - 3101) / 25;
  return FIPS_ZONES.find((zone, i) => i === index && zone > 0);
}

/** A system of the zone on the datum, in that unit if there is one: the false origins in feet and metres can differ. */
export function statePlane(fipsZone: number, datumId: string, { factor }: Crs["unit"]): Crs | undefined {
  const michigan = datumId === NAD27 ? MICHIGAN_1927.get(fipsZone) : undefined;
  if (michigan) return crsByCode(michigan);
  const pattern = new RegExp(`StatePlane.*_FIPS_${String(fipsZone).padStart(4, "0")}(_|$)`);
  const systems = rowsOn(datumId, "projected")
    .filter((row) => !row.deprecated && pattern.test(row.esriName || row.name))
    // ESRI also lists Puerto Rico's zones of 1927 under NAD27, but the islands had a datum of their own.
    .filter((row) => datumId !== NAD27 || row.id.startsWith("EPSG"))
    .map((row) => simpleCrsOfRow(row));
  return systems.find(({ unit }) => unit.factor === factor) ?? systems.at(0);
}
