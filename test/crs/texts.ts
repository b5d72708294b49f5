// Definitions for the tests, built from parts so that each test states only what it is about.
import { parseCrs } from "../../src/crs/parse.js";

export const BESSEL = 'SPHEROID["Bessel_1841",6377397.155,299.1528128]';
export const GRS80 = 'SPHEROID["GRS_1980",6378137.0,298.257222101]';
export const WGS84 = 'SPHEROID["WGS_1984",6378137.0,298.257223563]';

export function geogcs({
  datum = "D_Deutsches_Hauptdreiecksnetz",
  spheroid = BESSEL,
  meridian = '"Greenwich",0.0',
  angle = '"Degree",0.0174532925199433',
} = {}) {
  return `GEOGCS["Any",DATUM["${datum}",${spheroid}],PRIMEM[${meridian}],UNIT[${angle}]]`;
}

export const GK3 = { False_Easting: 3500000, Central_Meridian: 9, Scale_Factor: 1, Latitude_Of_Origin: 0 };

export function projcs({
  name = "Any",
  method = "Transverse_Mercator",
  parameters = GK3 as object,
  unit = '"Meter",1.0',
  ending = "",
  ...base
} = {}) {
  const values = Object.entries(parameters).map(([key, value]) => `PARAMETER["${key}",${value}]`);
  return `PROJCS["${name}",${geogcs(base)},PROJECTION["${method}"],${values.join()},UNIT[${unit}]${ending}]`;
}

export const UTM32_WKT2 = `PROJCRS["Any",
  BASEGEOGCRS["Any",ENSEMBLE["European Terrestrial Reference System 1989 ensemble",MEMBER["ETRF89"],MEMBER["ETRF90"],
    ELLIPSOID["GRS 1980",6378137,298.257222101,LENGTHUNIT["metre",1]],ENSEMBLEACCURACY[0.1]]],
  CONVERSION["Any",METHOD["Transverse Mercator",ID["EPSG",9807]],
    PARAMETER["Longitude of natural origin",10,ANGLEUNIT["grad",0.015707963267949]],
    PARAMETER["Scale factor at natural origin",0.9996,SCALEUNIT["unity",1]],
    PARAMETER["False easting",500,LENGTHUNIT["kilometre",1000]]],
  CS[Cartesian,2],AXIS["(E)",east],AXIS["(N)",north],LENGTHUNIT["metre",1],
  USAGE[SCOPE["A ""quoted"" word, and [brackets]"],BBOX[38,6,84,12]]]`;

export const GK3_PROJJSON = JSON.stringify({
  type: "ProjectedCRS",
  name: "Any",
  base_crs: {
    name: "Any",
    datum: {
      name: "Deutsches Hauptdreiecksnetz",
      ellipsoid: { name: "Bessel", semi_major_axis: 6377397.155, semi_minor_axis: 6356078.9628 },
    },
  },
  conversion: {
    method: { name: "Transverse Mercator" },
    parameters: [
      { name: "Longitude of natural origin", value: 9, unit: "degree" },
      { name: "False easting", value: 3500, unit: { type: "LinearUnit", name: "km", conversion_factor: 1000 } },
    ],
  },
  coordinate_system: {
    subtype: "Cartesian",
    axis: ["north", "east"].map((direction) => ({ direction, unit: "metre" })),
  },
});

/** A geographic system on `datum`, bound to WGS 84 by a rotation of 2″ about Z and a scale of 5 ppm. */
export function boundCrs(datum, method) {
  const geographic = (name, spheroid) =>
    `GEOGCRS["Any",DATUM["${name}",${spheroid}],CS[ellipsoidal,2],AXIS["lat",north],AXIS["lon",east],ANGLEUNIT["degree",0.0174532925199433]]`;
  return `BOUNDCRS[SOURCECRS[${geographic(datum, BESSEL)}],TARGETCRS[${geographic("WGS 84", WGS84)}],
    ABRIDGEDTRANSFORMATION["Any",METHOD["${method}"],PARAMETER["X-axis translation",600],
    PARAMETER["Z-axis rotation",2],PARAMETER["Scale difference",1.000005]]]`;
}

/** The system and the codes of the warnings. */
export function read(text, options = {}) {
  const warnings = [];
  return { ...parseCrs(text, { ...options, warn: (code) => warnings.push(code) }), warnings };
}
