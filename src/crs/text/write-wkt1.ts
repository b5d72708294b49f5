// Writes WKT1 as GDAL does (OGC 01-009).
import type { ProjectionDefinition } from "../../geodesy/projections/definition.js";
import { horizontalCrsOf } from "../identify.js";
import { METHOD_NAMES, type ParameterKey, epsgParametersOf } from "../methods.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, type Unit, type VerticalCrs } from "../model.js";
import { bareDatumName } from "../names.js";
import { unitRowOf, type UnitType } from "../units.js";
import { ELLIPSOIDAL_HEIGHTS } from "./read-wkt.js";
import {
  baseOf,
  ellipsoidRowOf,
  inverseFlattening,
  portable,
  rowOf,
  unsupportedParameters,
  type Written,
  written,
} from "./registered.js";
import { element, printed, wktText } from "./wkt-syntax.js";
import { toProjString } from "./write-proj-string.js";

const PARAMETER_NAMES: Readonly<Record<ParameterKey, string>> = {
  latitudeOfOrigin: "Latitude_Of_Origin",
  longitudeOfOrigin: "Central_Meridian",
  standardParallel1: "Standard_Parallel_1",
  standardParallel2: "Standard_Parallel_2",
  scale: "Scale_Factor",
  azimuth: "Azimuth",
  rectifiedGridAngle: "Rectified_Grid_Angle",
  height: "Height",
  falseEasting: "False_Easting",
  falseNorthing: "False_Northing",
};

/** In ESRI's capitals; GDAL has them in lower case. */
export function wkt1ParameterName(key: ParameterKey, method: string, hasCentre: boolean): string {
  if (hasCentre && key === "latitudeOfOrigin") return "Latitude_Of_Center";
  if (hasCentre && key === "longitudeOfOrigin") return "Longitude_Of_Center";
  return method.startsWith("krovak") && key === "standardParallel1"
    ? "Pseudo_Standard_Parallel_1"
    : PARAMETER_NAMES[key];
}

export interface Wkt1Projection {
  readonly name: string;
  readonly parameters: readonly Written[];
}

/** For a method that the dialect has no name for, or that we lack. */
export function borrowedProjection(crs: Crs, definition: ProjectionDefinition | undefined): Wkt1Projection {
  const name = definition ? METHOD_NAMES[definition.method].name : (crs.unsupportedMethod ?? "unknown");
  const parameters = definition
    ? epsgParametersOf(definition).map((one) => written(one, crs))
    : unsupportedParameters(crs);
  return { name: name.replaceAll(" ", "_"), parameters };
}

/** WKT1 has angles in the unit of the base system. */
export function projectionElements(
  { name, parameters }: Wkt1Projection,
  base: Crs,
  print: (value: number) => string,
): string[] {
  const perDegree = DEGREE_UNIT.factor / base.unit.factor;
  const elements = parameters.map(({ name, value, quantity }) =>
    element("PARAMETER", wktText(name), print(quantity === "angle" ? value * perDegree : value)),
  );
  return [element("PROJECTION", wktText(name)), ...elements];
}

export function shiftElement({ toWgs84, gridToWgs84 }: GeodeticDatum): string | undefined {
  if (gridToWgs84 !== undefined) return element("EXTENSION", '"PROJ4_GRIDS"', wktText(gridToWgs84));
  return toWgs84 && element("TOWGS84", ...[...toWgs84, 0, 0, 0, 0].slice(0, 7).map(printed));
}

export function axisElements({ axes }: Pick<Crs, "axes">, northFirst = false): string[] {
  const elements = axes
    .split("-")
    .map((side) => element("AXIS", `"${side[0].toUpperCase()}${side.slice(1)}ing"`, side.toUpperCase()));
  return northFirst ? elements.reverse() : elements;
}

function authority(id: string | undefined): string | undefined {
  return id && element("AUTHORITY", ...id.split(":").map(wktText));
}

function unitElement(type: UnitType, { name, factor }: Unit): string {
  const row = unitRowOf(type, factor);
  return element("UNIT", wktText(name), printed(factor), row?.name === name && authority(`EPSG:${row.id}`));
}

function datumElements({ datum }: Crs): string[] {
  const { ellipsoid, primeMeridian } = datum;
  const shape = [wktText(ellipsoid.name), printed(ellipsoid.a), printed(inverseFlattening(datum))];
  const spheroid = element("SPHEROID", ...shape, authority(ellipsoidRowOf(datum)?.id));
  const name = bareDatumName(datum.name).replace("World Geodetic System 1984", "WGS 1984");
  const identifier = datum.id ? name.replace(/[^\w+]+/g, "_").replace(/_$/, "") : datum.name;
  return [
    element("DATUM", wktText(identifier), spheroid, shiftElement(datum), authority(datum.id)),
    element("PRIMEM", wktText(primeMeridian.name), printed(primeMeridian.longitude)),
  ];
}

function ogcProjection(crs: Crs): Wkt1Projection {
  const definition = crs.projection && portable(crs.projection, crs.datum);
  const isWeb = definition?.method === "web-mercator";
  const name = definition && METHOD_NAMES[isWeb ? "mercator-a" : definition.method].ogc;
  if (!definition || !name) return borrowedProjection(crs, definition);
  const { method } = definition;
  const hasCentre =
    /^(hotine|laborde|krovak|albers|lambert-azimuthal|azimuthal|robinson|sinusoidal|equidistant-conic)/.test(method);
  const parameters = epsgParametersOf(isWeb ? { ...definition, method: "mercator-a" } : definition).map((parameter) => {
    const key = parameter.code === 8832 ? "latitudeOfOrigin" : parameter.key;
    return { ...written(parameter, crs), name: wkt1ParameterName(key, method, hasCentre).toLowerCase() };
  });
  return { name, parameters };
}

function simpleElement(crs: Crs): string {
  const row = rowOf(crs);
  const [name, id] = [wktText(crs.name), authority(row?.id)];
  const unit = unitElement(crs.kind === "geographic" ? "angle" : "length", crs.unit);
  if (crs.kind === "engineering") return element("LOCAL_CS", name, unit, ...axisElements(crs));
  if (crs.kind === "geocentric") return element("GEOCCS", name, ...datumElements(crs), unit, id);
  if (crs.kind === "geographic") {
    const axes = ['AXIS["Longitude",EAST]', 'AXIS["Latitude",NORTH]'];
    return element("GEOGCS", name, ...datumElements(crs), unit, ...(row?.northFirst ? axes.reverse() : axes), id);
  }
  const base = horizontalCrsOf(baseOf(crs));
  const extension =
    crs.projection?.method === "web-mercator" && element("EXTENSION", '"PROJ4"', wktText(toProjString(crs)));
  const projection = projectionElements(ogcProjection(crs), base, printed);
  const axes = axisElements(crs, Boolean(row?.northFirst));
  return element("PROJCS", name, simpleElement(base), ...projection, unit, ...axes, extension, id);
}

function verticalElement({ id, name, datum, unit, direction }: VerticalCrs, datumType: string): string {
  const axis = direction === "up" ? 'AXIS["Up",UP]' : 'AXIS["Depth",DOWN]';
  const datumElement = element("VERT_DATUM", wktText(datum.name), datumType, authority(datum.id));
  return element("VERT_CS", wktText(name), datumElement, unitElement("length", unit), axis, authority(id));
}

export function toWkt1(crs: Crs): string {
  const { vertical, ellipsoidalHeight: unit } = crs;
  const heights = vertical
    ? verticalElement(vertical, "2005")
    : unit &&
      verticalElement({ name: "Ellipsoid", datum: { name: "Ellipsoid" }, unit, direction: "up" }, ELLIPSOIDAL_HEIGHTS);
  if (!heights) return simpleElement(crs);
  const id = vertical && authority(rowOf(crs)?.id);
  return element("COMPD_CS", wktText(crs.name), simpleElement(horizontalCrsOf(crs)), heights, id);
}
