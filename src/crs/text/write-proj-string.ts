// Writes PROJ strings. They hold no codes or vertical datums, and only the few datums that PROJ has words for.
import type { ProjectionDefinition } from "../../geodesy/projections/definition.js";
import { sameAngle } from "../compare.js";
import { ellipsoidGap, findDatum, WGS84_DATUM } from "../registry/datums.js";
import { canonicalProjection } from "../equivalence.js";
import { METHOD_NAMES, epsgParametersOf, parameterValue } from "../methods.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, type Unit } from "../model.js";
import { sameUnit, unitRowOf } from "../units.js";
import { unsupportedCrs } from "./faults.js";
import { KROVAK_CONE, PROJ_DATUMS, PROJ_ELLIPSOIDS, projEllipsoid, projKey } from "./proj-names.js";
import { inverseFlattening } from "./registered.js";
import { printed } from "./wkt-syntax.js";

function inexpressible(what: string): Error {
  return unsupportedCrs(`A PROJ string for ${what}`, "Use WKT instead.");
}

function ellipsoidWords(datum: GeodeticDatum): string {
  const { ellipsoid } = datum;
  const name = [...PROJ_ELLIPSOIDS.keys()].find((key) => {
    const known = projEllipsoid(key);
    return known && ellipsoidGap(known, ellipsoid) < 1e-6;
  });
  if (name !== undefined) return `+ellps=${name}`;
  const a = printed(ellipsoid.a);
  return ellipsoid.f === 0 ? `+R=${a}` : `+a=${a} +rf=${printed(inverseFlattening(datum))}`;
}

function datumWords(datum: GeodeticDatum): (string | false | undefined)[] {
  const { id, primeMeridian, toWgs84, gridToWgs84 } = datum;
  const name = id === undefined ? undefined : PROJ_DATUMS.find((one) => findDatum(one)?.id === id);
  return [
    name === undefined ? ellipsoidWords(datum) : `+datum=${name}`,
    toWgs84 && `+towgs84=${toWgs84.map(printed).join()}`,
    gridToWgs84 && `+nadgrids=${gridToWgs84}`,
    primeMeridian.longitude !== 0 && `+pm=${printed(primeMeridian.longitude)}`,
  ];
}

function unitWord({ factor }: Unit, prefix = ""): string {
  const name = unitRowOf("length", factor)?.projName;
  return name ? `+${prefix}units=${name}` : `+${prefix}to_meter=${printed(factor)}`;
}

function utmWords(definition: ProjectionDefinition): string | undefined {
  const [latitude, longitude, scale, east, north] = epsgParametersOf(definition).map(({ value }) => value);
  const zone = (longitude + 183) / 6;
  const isUtm = latitude === 0 && scale === 0.9996 && east === 5e5 && (north === 0 || north === 1e7);
  if (definition.method !== "transverse-mercator" || !isUtm || !Number.isInteger(zone) || zone < 1 || zone > 60) {
    return undefined;
  }
  return `+proj=utm +zone=${zone}${north === 0 ? "" : " +south"}`;
}

/** The values that PROJ wants beside EPSG's parameters, or in their place. */
function departures(definition: ProjectionDefinition): Record<string, number | undefined> {
  const { method, latitudeOfOrigin = 0, standardParallel1 = 0, falseEasting = 0, falseNorthing = 0 } = definition;
  if (method === "lambert-conic-1sp") return { lat_1: latitudeOfOrigin };
  // Without a second parallel, PROJ before 9.2 takes it to be the equator.
  if (method === "lambert-conic-1sp-b") return { lat_2: standardParallel1 };
  if (method === "polar-stereographic-b") return { lat_0: standardParallel1 < 0 ? -90 : 90 };
  // PROJ turns the axes after it has added the false origin.
  if (method === "transverse-mercator-south") return { x_0: 0 - falseEasting, y_0: 0 - falseNorthing };
  if (!method.startsWith("krovak")) return {};
  if (!sameAngle(standardParallel1, KROVAK_CONE.standardParallel1)) throw inexpressible("Krovak with another cone");
  return { lat_ts: undefined };
}

function projectionWords({ projection, unsupportedMethod, datum, axes }: Crs): string {
  if (!projection) throw inexpressible(`the method ${unsupportedMethod}`);
  const isSwiss =
    projection.method === "hotine-b" &&
    projection.azimuth === 90 &&
    parameterValue(projection, "rectifiedGridAngle") === 90;
  const plain = projection.method.endsWith("-spherical")
    ? canonicalProjection(projection, datum.ellipsoid)
    : projection;
  const definition: ProjectionDefinition = isSwiss ? { ...plain, method: "swiss" } : plain;
  const { name, proj } = METHOD_NAMES[definition.method];
  if (proj === undefined) throw inexpressible(`the method ${name}`);
  const own = epsgParametersOf(definition).map(({ key, value }) => [projKey(definition.method, key), value] as const);
  const values = Object.entries({ ...Object.fromEntries(own), ...departures(definition) });
  const words = values.flatMap(([key, value]) => (value === undefined ? [] : `+${key}=${printed(value)}`));
  const axis = axes === "east-north" ? "" : ` +axis=${axes.replace(/(.)\w+-?/g, "$1")}u`;
  return (utmWords(definition) ?? [`+proj=${proj}`, ...words].join(" ")) + axis;
}

function systemWords(crs: Crs): (string | false | undefined)[] {
  const { kind, datum, unit } = crs;
  if (kind === "engineering") throw inexpressible("an engineering system");
  if (kind === "geocentric") return ["+proj=geocent", ...datumWords(datum), unitWord(unit)];
  if (kind === "geographic") {
    if (!sameUnit(unit, DEGREE_UNIT)) throw inexpressible(`a geographic system with the unit ${unit.name}`);
    return ["+proj=longlat", ...datumWords(datum)];
  }
  const words = projectionWords(crs);
  if (crs.projection?.method !== "web-mercator" || datum.id !== WGS84_DATUM || datum.primeMeridian.longitude !== 0) {
    return [words, ...datumWords(datum), unitWord(unit)];
  }
  // The spelling that every version of PROJ and proj4js knows.
  const sphere = `+proj=merc +a=${datum.ellipsoid.a} +b=${datum.ellipsoid.a} +lat_ts=0`;
  return [words.replace("+proj=webmerc +lat_0=0", sphere), "+k=1", unitWord(unit), "+nadgrids=@null +wktext"];
}

/** Throws UsageError for the few systems that a PROJ string would misstate. */
export function toProjString(crs: Crs): string {
  const height = crs.ellipsoidalHeight && unitWord(crs.ellipsoidalHeight, "v");
  return [...systemWords(crs), height, "+no_defs"].filter(Boolean).join(" ");
}
