// The method and parameters of a projected system, in any dialect of WKT.
import { PROJECTION_METHODS, type ProjectionMethod } from "../../geodesy/projections/definition.js";
import {
  EPSG_PARAMETERS,
  METHOD_NAMES,
  METHODS,
  type ParameterKey,
  parameterKey,
  type Quantity,
  quantityByName,
  quantityOf,
} from "../methods.js";
import type { Crs, GeodeticDatum, Unit } from "../model.js";
import { nameKey } from "../names.js";
import { invalidCrs, quoted, unsupportedCrs } from "./faults.js";
import { statedProjection } from "./stated-projection.js";
import { toDegrees, unitIn } from "./wkt-parts.js";
import {
  childOf,
  childrenOf,
  claimOf,
  lastNumberOf,
  nameOf,
  numberOf,
  requireChild,
  type WktNode,
} from "./wkt-syntax.js";

export type ProjectionPart = Pick<Crs, "projection" | "unsupportedMethod" | "unsupportedParameters" | "axes">;

export interface ProjectionContext {
  /** The units of parameters that state none. */
  readonly angle: Unit;
  readonly length: Unit;
  readonly axes: Crs["axes"] | undefined;
  readonly datum: GeodeticDatum;
}

/** Names beside those that we write. */
const METHOD_ALIASES: Partial<Record<ProjectionMethod, string>> = {
  "transverse-mercator": "gausskruger gausskrueger transversemercatorcomplex",
  "gauss-schreiber": "gausslabordereunion",
  "hotine-a": "rectifiedskeworthomorphicnaturalorigin",
  "hotine-b": "rectifiedskeworthomorphiccenter obliquemercator",
  swiss: "swissobliquemercator",
  "polar-stereographic-b": "stereographicsouthpole",
  "mercator-a": "mercator1spspherical",
  "web-mercator": "popularvisualizationpseudomercator",
  albers: "albersequalareaconic",
  "lambert-cylindrical": "behrmann",
  "equidistant-cylindrical": "equidistantcylindricalellipsoidal",
  "equidistant-cylindrical-spherical": "platecarree",
  krovak: "krovakobliqueconicconformal",
};

const PARAMETER_ALIASES: Readonly<Record<ParameterKey, string>> = {
  latitudeOfOrigin: "latitudeoforigin latitudeofcenter latitudeofcentre centralparallel",
  longitudeOfOrigin: "centralmeridian longitudeofcenter longitudeofcentre straightverticallongitudefrompole",
  standardParallel1: "standardparallel1 pseudostandardparallel1 standardparallel",
  standardParallel2: "standardparallel2",
  scale: "scalefactor scalefactoratprojectioncentre",
  azimuth: "azimuth azimuthatprojectioncentre",
  rectifiedGridAngle: "rectifiedgridangle xyplanerotation",
  height: "height",
  falseEasting: "falseeasting",
  falseNorthing: "falsenorthing",
};

function findMethod(node: WktNode): ProjectionMethod | undefined {
  const key = nameKey(nameOf(node));
  const isNamed = (method: ProjectionMethod): boolean => {
    const { name, ogc = name, esri = name } = METHOD_NAMES[method];
    return [name, ogc, esri, ...(METHOD_ALIASES[method]?.split(" ") ?? [])].some((one) => nameKey(one) === key);
  };
  return (
    METHODS.find((method) => nameKey(METHOD_NAMES[method].name) === key) ??
    METHODS.find(isNamed) ??
    METHODS.find((method) => claimOf(node) === `EPSG:${PROJECTION_METHODS[method]}`)
  );
}

function findParameter(method: ProjectionMethod, node: WktNode): ParameterKey | undefined {
  const name = nameKey(nameOf(node));
  const alias = Object.entries(PARAMETER_ALIASES).find(([, names]) => name && names.split(" ").includes(name));
  if (alias) return alias[0] as ParameterKey;
  const codes = Object.keys(EPSG_PARAMETERS).map(Number);
  const code =
    codes.find((one) => nameKey(EPSG_PARAMETERS[one][1]) === name) ??
    codes.find((one) => claimOf(node) === `EPSG:${one}`);
  return code === undefined ? undefined : parameterKey(method, code);
}

/** In degrees, metres or as a ratio. */
function measure(node: WktNode, quantity: Quantity, context: ProjectionContext): number {
  const value = lastNumberOf(node, 1);
  if (quantity === "angle") return toDegrees(value, unitIn(node, "angle") ?? context.angle);
  if (quantity === "length") return value * (unitIn(node, "length") ?? context.length).factor;
  const unit = childOf(node, "SCALEUNIT", "UNIT");
  return unit ? value * numberOf(unit, 1) : value;
}

function unsupported(method: WktNode, parameters: WktNode[], context: ProjectionContext): ProjectionPart {
  const unsupportedParameters = parameters.map((node) => {
    const quantity = quantityByName(nameOf(node));
    const value = measure(node, quantity, context) / (quantity === "length" ? context.length.factor : 1);
    if (!Number.isFinite(value)) throw invalidCrs(`The parameter ${quoted(nameOf(node))} is too large.`);
    return [nameOf(node), value] as const;
  });
  return { unsupportedMethod: nameOf(method) || "unnamed", unsupportedParameters, axes: context.axes ?? "east-north" };
}

/** ESRI turns Krovak's south and west axes by mirroring and rotating them. */
function krovakAxes(xScale: number, yScale: number, rotation: number): Crs["axes"] {
  if (xScale === 1 && yScale === 1 && rotation === 0) return "south-west";
  if (xScale === -1 && yScale === 1 && rotation === 90) return "east-north";
  throw unsupportedCrs(`Krovak with X_Scale ${xScale}, Y_Scale ${yScale} and XY_Plane_Rotation ${rotation}`);
}

/** Whether a parameter only repeats what the datum or the method says. */
function isRedundant(name: string, value: number, { a, f }: GeodeticDatum["ellipsoid"]): boolean {
  if (name === "semimajor") return Math.abs(value - a) < 0.01;
  if (name === "semiminor") return Math.abs(value - a * (1 - f)) < 0.01;
  return name === "auxiliaryspheretype" && value === 0;
}

/** ESRI draws two methods on a sphere, under names that others give to those on the ellipsoid. */
function onSphereOrEllipsoid(
  method: ProjectionMethod,
  crs: WktNode,
  name: string,
  isSphere: boolean,
): ProjectionMethod {
  if (isSphere) return method === "equidistant-cylindrical-spherical" ? "equidistant-cylindrical" : method;
  const hasCentre = childrenOf(crs, "PARAMETER").some((node) => nameOf(node) === "Longitude_Of_Center");
  if (name === "Orthographic" && hasCentre) return "orthographic-spherical";
  // GDAL writes EPSG:4087 with this name too, so only ESRI's own systems are certain.
  const isEsris = name === "Equidistant_Cylindrical" && /^World_Equidistant|_ARC_System_/.test(nameOf(crs));
  return isEsris ? "equidistant-cylindrical-spherical" : method;
}

export function readProjection(crs: WktNode, context: ProjectionContext): ProjectionPart {
  const holder = childOf(crs, "CONVERSION") ?? crs;
  const methodNode = requireChild(holder, "PROJECTION", "METHOD");
  const parameters = childrenOf(holder, "PARAMETER");
  let method = findMethod(methodNode);
  if (!method) return unsupported(methodNode, parameters, context);
  const values: Partial<Record<ParameterKey, number>> = {};
  const mirrors = new Map<string, number>();
  const { ellipsoid } = context.datum;
  method = onSphereOrEllipsoid(method, crs, nameOf(methodNode), ellipsoid.f === 0);
  for (const node of parameters) {
    const [key, name] = [findParameter(method, node), nameKey(nameOf(node))];
    const value = measure(node, key ? quantityOf(key) : "scale", context);
    if (key && (values[key] ?? value) !== value) throw invalidCrs(`${quoted(nameOf(node))} has two values.`);
    if (key) values[key] = value;
    else if (isRedundant(name, value, ellipsoid)) continue;
    else if (method === "krovak" && /^[xy]scale$/.test(name)) mirrors.set(name, value);
    // GeoTools writes Web Mercator as Mercator with a semi-minor axis as long as the semi-major one.
    else if (method === "mercator-a" && name === "semiminor" && value === ellipsoid.a) method = "web-mercator";
    else throw unsupportedCrs(`The parameter ${quoted(nameOf(node))} of ${value} in ${quoted(nameOf(methodNode))}`);
  }
  if (nameKey(nameOf(methodNode)) === "behrmann") values.standardParallel1 ??= 30;
  if (mirrors.size === 0) return statedProjection({ method, ...values }, context.axes);
  const { rectifiedGridAngle = 0, ...krovak } = values;
  const axes = krovakAxes(mirrors.get("xscale") ?? 1, mirrors.get("yscale") ?? 1, rectifiedGridAngle);
  return statedProjection({ method, ...krovak }, axes);
}
