// The words of PROJ strings (proj.org, "Cartographic projection" and "Ellipsoids").
import type { ProjectionMethod } from "../../geodesy/projections/definition.js";
import { ellipsoidFrom, ellipsoidOfRow, type NamedEllipsoid } from "../registry/datums.js";
import type { ParameterKey } from "../methods.js";
import { ELLIPSOIDS } from "../registry/tables.js";

/** Each is also an alias of its datum in the registry. */
export const PROJ_DATUMS = "WGS84 GGRS87 NAD83 NAD27 potsdam carthage hermannskogel ire65 nzgd49 OSGB36".split(" ");

/** PROJ's ellipsoids: the registry's name of each, or its semi-major axis and inverse flattening. */
// prettier-ignore
export const PROJ_ELLIPSOIDS = new Map<string, string | readonly [number, number]>(Object.entries({
  WGS84: "WGS 84", GRS80: "GRS 1980", bessel: "Bessel 1841", airy: "Airy 1830", intl: "International 1924",
  krass: "Krassowsky 1940", clrk66: "Clarke 1866", clrk80ign: "Clarke 1880 (IGN)", helmert: "Helmert 1906",
  WGS72: "WGS 72", aust_SA: "Australian National Spheroid", hough: "Hough 1960", evrst30: "Everest 1830 (1937 Adjustment)",
  evrst48: "Everest 1830 Modified", evrst69: "Everest 1830 (RSO 1969)", evrstSS: "Everest 1830 (1967 Definition)",
  GSK2011: "GSK-2011", NWL9D: "NWL 9D", sphere: [6370997, 0],
  clrk80: [6378249.145, 293.4663], bess_nam: [6377483.865, 299.1528128], GRS67: [6378160, 298.247167427],
  mod_airy: [6377340.189, 6377340.189 / (6377340.189 - 6356034.446)], evrst56: [6377301.243, 300.8017],
  plessis: [6376523, 6376523 / (6376523 - 6355863)], andrae: [6377104.43, 300], danish: [6377019.2563, 300],
  WGS60: [6378165, 298.3], WGS66: [6378145, 298.25], PZ90: [6378136, 298.25784], IAU76: [6378140, 298.257],
  fschr60: [6378166, 298.3], fschr60m: [6378155, 298.3], fschr68: [6378150, 298.3],
} as const));

export function projEllipsoid(name: string): NamedEllipsoid | undefined {
  const entry = [...PROJ_ELLIPSOIDS].find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1];
  if (typeof entry !== "string") return entry && ellipsoidFrom(name, ...entry);
  return ELLIPSOIDS.containing(`\t${entry}\t`).map(ellipsoidOfRow).at(0);
}

const KEYS: Readonly<Record<ParameterKey, string>> = {
  latitudeOfOrigin: "lat_0",
  longitudeOfOrigin: "lon_0",
  standardParallel1: "lat_ts",
  standardParallel2: "lat_2",
  scale: "k_0",
  azimuth: "alpha",
  rectifiedGridAngle: "gamma",
  height: "h_0",
  falseEasting: "x_0",
  falseNorthing: "y_0",
};

export function projKey(method: ProjectionMethod, key: ParameterKey): string {
  if (key === "standardParallel1" && /-conic|albers|winkel/.test(method)) return "lat_1";
  if (key === "longitudeOfOrigin" && method.startsWith("hotine")) return "lonc";
  return key === "azimuth" && method === "laborde" ? "azi" : KEYS[key];
}

/** PROJ's Krovak has the cone built in, and its own defaults for the rest. */
export const KROVAK_CONE = { azimuth: 30.28813975277778, standardParallel1: 78.5 };
