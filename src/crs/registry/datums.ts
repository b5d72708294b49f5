// The registry's datums and ellipsoids, by code and by name.
import type { Ellipsoid } from "../../geodesy/ellipsoid.js";
import type { GeodeticDatum, VerticalCrs } from "../model.js";
import { datumKey, unnamedDatum } from "../names.js";
import type { RowOf } from "./table.js";
import { DATUMS, ELLIPSOIDS } from "./tables.js";

export type DatumRow = RowOf<typeof DATUMS>;
export type NamedEllipsoid = GeodeticDatum["ellipsoid"];

export const WGS84_DATUM = "EPSG:6326";
export const ETRS89_DATUM = "EPSG:6258";
/** EPSG 12 took Finland's and Norway's systems out of ETRS89. Their data is the same, and goes by both names. */
export const FORMERLY_ETRS89 = { "EPSG:1391": "EUREF-FIN", "EPSG:1407": "ETRS89-NOR" };
export const GREENWICH: GeodeticDatum["primeMeridian"] = { name: "Greenwich", longitude: 0 };

/** Names from NTv2 headers and from older versions of EPSG, which it does not list as aliases. */
const UNLISTED_NAMES = new Map([
  ["dhdn90", "dhdn"],
  ["geocentricdatumofkorea", "koreangeodeticdatum2002"],
  ["rgf93", "rgf93v1"],
]);

const datums = new Map<string, GeodeticDatum>();

export function ellipsoidFrom(name: string, a: number, inverseFlattening: number): NamedEllipsoid {
  return { name, a, f: inverseFlattening === 0 ? 0 : 1 / inverseFlattening };
}

export function ellipsoidOfRow({ name, a, rf }: RowOf<typeof ELLIPSOIDS>): NamedEllipsoid {
  return ellipsoidFrom(name, Number(a), Number(rf));
}

/** The larger difference of the two semi-axes, in metres. */
export function ellipsoidGap(one: Ellipsoid, other: Ellipsoid): number {
  return Math.max(Math.abs(one.a - other.a), Math.abs(one.a * (1 - one.f) - other.a * (1 - other.f)));
}

/** EPSG's "Not specified" datums stand for an ellipsoid and no more, so they get no id. */
export function datumOfRow(row: DatumRow): GeodeticDatum {
  const known = datums.get(row.id);
  if (known) return known;
  const ellipsoid = ellipsoidOfRow(ELLIPSOIDS.require(row.ellipsoid));
  const [name] = row.names.split("|");
  const datum = {
    ...(name.startsWith("Not specified") ? { name: unnamedDatum(ellipsoid.name) } : { id: row.id, name }),
    ellipsoid,
    primeMeridian: row.meridian ? { name: row.meridian, longitude: Number(row.meridianLongitude) } : GREENWICH,
  };
  datums.set(row.id, datum);
  return datum;
}

export function verticalDatumOfRow({ id, names }: DatumRow): VerticalCrs["datum"] {
  return { id, name: names.split("|")[0] };
}

/** The geodetic datum with a code that the registry is known to have. */
export function datumOfId(id: string): GeodeticDatum {
  return datums.get(id) ?? datumOfRow(DATUMS.require(id));
}

/** The datums that go by a name, in groups from the best match to the worst. */
export function datumsNamed(name: string): DatumRow[][] {
  const written = datumKey(name);
  const key = UNLISTED_NAMES.get(written) ?? written;
  if (!key) return [];
  const groups: DatumRow[][] = [];
  for (const row of DATUMS.containing(`|${key}|`)) {
    // EPSG lists "NAD83" for two datums, but only one has a geographic system of that name.
    const [isAlias, isSystem] = [row.keys, row.weakKeys].map((keys) => keys.includes(`|${key}|`));
    const strength = [row.keys.startsWith(`|${key}|`), isAlias && isSystem, isAlias, true].indexOf(true);
    const rank = (row.deprecated ? 8 : 0) + (row.id.startsWith("EPSG") ? 0 : 4) + strength;
    (groups[rank] ??= []).push(row);
  }
  return groups.filter(Boolean);
}

/** The geodetic datum with this name or alias, whatever the case and blanks; undefined if none or several have it. */
export function findDatum(name: string): GeodeticDatum | undefined {
  for (const group of datumsNamed(name)) {
    const geodetic = group.filter((row) => row.ellipsoid);
    const rows = geodetic.length > 1 ? geodetic.filter((row) => !row.meridian) : geodetic;
    if (geodetic.length > 0) return rows.length === 1 ? datumOfRow(rows[0]) : undefined;
  }
  return undefined;
}
