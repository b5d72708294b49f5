// Settles which method a text's values amount to, and refuses values that the method would ignore.
import type { ProjectionDefinition } from "../../geodesy/projections/definition.js";
import { axesOf } from "../../geodesy/projections/mapping.js";
import { datumOfId, WGS84_DATUM } from "../registry/datums.js";
import { METHOD_NAMES, type ParameterKey, epsgParametersOf, parameterValue } from "../methods.js";
import { hasNullGrid, type Crs } from "../model.js";
import { PARAMETER_ORDER } from "../registry/tables.js";
import { invalidCrs, unsupportedCrs } from "./faults.js";

type Axes = Crs["axes"];

function lambertVariant(stated: ProjectionDefinition): ProjectionDefinition {
  const { latitudeOfOrigin, standardParallel1 = latitudeOfOrigin, standardParallel2, scale = 1 } = stated;
  if (standardParallel2 !== undefined && standardParallel2 !== standardParallel1) {
    return { ...stated, method: scale === 1 ? "lambert-conic-2sp" : "lambert-conic-michigan" };
  }
  const origin = latitudeOfOrigin ?? (standardParallel2 === undefined ? standardParallel1 : 0);
  const tangent = { ...stated, latitudeOfOrigin: origin, standardParallel2: undefined };
  if (origin !== standardParallel1) return { ...tangent, method: "lambert-conic-1sp-b" };
  return { ...tangent, method: "lambert-conic-1sp", standardParallel1: undefined };
}

function polarVariant(stated: ProjectionDefinition): ProjectionDefinition {
  const { latitudeOfOrigin = 0, standardParallel1: parallel = latitudeOfOrigin } = stated;
  if (latitudeOfOrigin * parallel < 0) throw invalidCrs("The standard parallel and the pole are in two hemispheres.");
  const atPole = Math.abs(parallel) === 90;
  return {
    ...stated,
    method: atPole ? "polar-stereographic-a" : "polar-stereographic-b",
    latitudeOfOrigin: atPole ? parallel : undefined,
    standardParallel1: atPole ? undefined : parallel,
  };
}

/** Dialects give a family of methods one name and tell them apart by their parameters and axes. */
function variantOf(stated: ProjectionDefinition, axes: Axes | undefined): ProjectionDefinition {
  const { method, scale = 1, latitudeOfOrigin = 0, falseEasting = 0, falseNorthing = 0 } = stated;
  switch (method) {
    case "transverse-mercator":
      // ESRI turns the axes round with a negative scale.
      if (scale < 0) return { ...stated, method: "transverse-mercator-south", scale: -scale };
      if (axes !== "west-south") return stated;
      return {
        ...stated,
        method: "transverse-mercator-south",
        falseEasting: 0 - falseEasting,
        falseNorthing: 0 - falseNorthing,
      };
    case "lambert-conic-1sp":
    case "lambert-conic-2sp":
    case "lambert-conic-michigan":
      return lambertVariant(stated);
    case "mercator-a":
    case "mercator-b":
      if (stated.standardParallel1) return { ...stated, method: "mercator-b" };
      if (latitudeOfOrigin === 0) return { ...stated, method: "mercator-a" };
      // GDAL's Mercator_1SP with a latitude is true to scale there.
      return { ...stated, method: "mercator-b", standardParallel1: latitudeOfOrigin, latitudeOfOrigin: undefined };
    case "stereographic":
      return Math.abs(latitudeOfOrigin) === 90 ? polarVariant(stated) : stated;
    case "polar-stereographic-a":
    case "polar-stereographic-b":
      return polarVariant(stated);
    case "orthographic":
      return scale === 1 && !stated.azimuth ? stated : { ...stated, method: "orthographic-local" };
    case "krovak":
    case "krovak-modified":
      return axes === "south-west" || axes === "west-south"
        ? stated
        : { ...stated, method: stated.method === "krovak" ? "krovak-north" : "krovak-modified-north" };
    default:
      return stated;
  }
}

function inWords(key: ParameterKey): string {
  return key.replace(/[A-Z0-9]/g, (initial) => ` ${initial.toLowerCase()}`);
}

function checkRanges(definition: ProjectionDefinition): void {
  const { method, latitudeOfOrigin = 0, standardParallel1 = latitudeOfOrigin, standardParallel2 } = definition;
  for (const { key, value } of epsgParametersOf(definition)) {
    const limit = /^(latitude|standard)/.test(key) ? 90 : /^(false|height|scale)/.test(key) ? 1e10 : 720;
    if (!(Math.abs(value) <= limit) || (key === "scale" && !(value > 1e-10))) {
      throw invalidCrs(`The projection's ${inWords(key)} cannot be ${value}.`);
    }
  }
  const isCone = method.startsWith("lambert-conic") || method === "albers" || method === "equidistant-conic";
  if (isCone && standardParallel1 + (standardParallel2 ?? standardParallel1) === 0) {
    throw invalidCrs("A conic projection needs standard parallels that are not centred on the equator.");
  }
  if (method.startsWith("polar") && standardParallel1 === 0) {
    throw invalidCrs("A polar stereographic projection needs a pole or a standard parallel.");
  }
}

export function statedProjection(
  stated: ProjectionDefinition,
  axes: Axes | undefined,
): { projection: ProjectionDefinition; axes: Axes } {
  const variant = variantOf(stated, axes);
  const { method } = variant;
  const values = new Map(epsgParametersOf(variant).map(({ key, value }) => [key, value]));
  for (const key of PARAMETER_ORDER) {
    const value = variant[key];
    if (!values.has(key) && value !== undefined && value !== parameterValue({ method }, key)) {
      throw unsupportedCrs(`${METHOD_NAMES[method].name} with a ${inWords(key)} of ${value}`);
    }
  }
  if (method === "web-mercator" && variant.latitudeOfOrigin) throw unsupportedCrs("Web Mercator off the equator");
  const projection = { method, ...Object.fromEntries(values) };
  checkRanges(projection);
  // Writers add east and north to any WKT1 without a look at the method.
  return { projection, axes: axes === undefined || axes === "east-north" ? axesOf(method) : axes };
}

/** Before it had a method of its own, Web Mercator was written as Mercator on a sphere that passes for WGS 84. */
export function withWebMercator(crs: Crs): Crs {
  const { projection, datum } = crs;
  const wgs84 = datumOfId(WGS84_DATUM);
  const isMercator = projection?.method === "mercator-a" || projection?.method === "web-mercator";
  const isSphere = datum.ellipsoid.f === 0 && datum.ellipsoid.a === wgs84.ellipsoid.a;
  const passesForWgs84 = hasNullGrid(datum) || /popular.visuali|major.auxiliary|google/i.test(datum.name);
  if (!isMercator || !isSphere || !passesForWgs84 || parameterValue(projection, "scale") !== 1) return crs;
  const { scale: _one, ...values } = projection;
  return { ...crs, datum: wgs84, projection: { ...values, method: "web-mercator" } };
}
