// `to: utm`: the zone in which the data lies.
import { DatumflowError } from "../../features/errors.js";
import { utmDefinition, utmZone } from "../../geodesy/utm.js";
import { datumOfId, ETRS89_DATUM, FORMERLY_ETRS89, WGS84_DATUM } from "../registry/datums.js";
import { METRE, type Crs, type GeodeticDatum } from "../model.js";
import { compoundCrs, identify } from "../registry/registry.js";
import { wrapLongitudeDegrees } from "./areas.js";
import { edgesAt } from "./catalogue.js";
import { footprintOf, type Footprint } from "../checks/footprint.js";

function utmOn(datum: GeodeticDatum, zone: number, isSouth: boolean): Crs {
  const utm = utmDefinition(zone, isSouth ? "south" : "north");
  return identify({
    kind: "projected",
    name: `${datum.name} / UTM zone ${zone}${isSouth ? "S" : "N"}`,
    datum,
    unit: METRE,
    axes: "east-north",
    projection: { ...utm, longitudeOfOrigin: (utm.longitudeOfOrigin ?? 0) - datum.primeMeridian.longitude },
  });
}

function middleOf(values: readonly number[]): number {
  return (Math.min(...values) + Math.max(...values)) / 2;
}

/**
 * The zone of the middle of the data: on the source's datum if `keepDatum`, if it is unrecognised or if the registry
 * has the zone on it; else on ETRS89 for a European datum; else on WGS 84.
 */
function utmFor({ datum }: Crs, footprint: Footprint, keepDatum: boolean): Crs {
  const { positions, fromData } = footprint;
  const [first] = positions[0];
  const longitude = wrapLongitudeDegrees(
    first + middleOf(positions.map(([east]) => wrapLongitudeDegrees(east - first))),
  );
  const latitude = middleOf(positions.map(([, north]) => north));
  if (!fromData || latitude > 84 || latitude < -80) {
    const reason = fromData
      ? "The data lies beyond UTM's 80°S to 84°N."
      : "There is no coordinate to pick a UTM zone by.";
    const remedy = "Name the target by its code, such as EPSG:32632, or EPSG:5041 and EPSG:5042 at the poles.";
    throw new DatumflowError(footprint.diagnose() ?? { code: "no-utm-zone", reason, remedy });
  }
  const on = (other: GeodeticDatum): Crs => utmOn(other, utmZone(longitude, latitude), latitude < 0);
  const own = on(datum.id !== undefined && datum.id in FORMERLY_ETRS89 ? datumOfId(ETRS89_DATUM) : datum);
  if (keepDatum || datum.id === undefined || own.id?.startsWith("EPSG:")) return own;
  const european =
    edgesAt(datum.id).some(({ target }) => target === ETRS89_DATUM || target in FORMERLY_ETRS89) &&
    on(datumOfId(ETRS89_DATUM));
  return european && european.id ? european : on(datumOfId(WGS84_DATUM));
}

export function asksForUtm(to: string | number | Crs): boolean {
  return typeof to === "string" && to.trim().toLowerCase() === "utm";
}

/** The zone of `vertices` (x, y, z and t in `source`), with the source's heights. */
export async function utmTarget(source: Crs, vertices: Float64Array, keepDatum = false): Promise<Crs> {
  const zone = utmFor(source, await footprintOf(source, source, vertices, true), keepDatum);
  return source.vertical ? compoundCrs(zone, source.vertical) : zone;
}
