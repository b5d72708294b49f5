// Writes WKT2:2019 (OGC 18-010) on one line.
import { PROJECTION_METHODS } from "../../geodesy/projections/definition.js";
import { datumOfId, WGS84_DATUM } from "../registry/datums.js";
import { horizontalCrsOf } from "../identify.js";
import { METHOD_NAMES, epsgParametersOf } from "../methods.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, METRE, type Unit, type VerticalCrs } from "../model.js";
import { geographicCrsOf } from "../registry/registry.js";
import { baseOf, inverseFlattening, portable, rowOf, unsupportedParameters, written } from "./registered.js";
import { HELMERT_PARAMETERS } from "./wkt-bound.js";
import { element, printed, wktText } from "./wkt-syntax.js";

function identifier(id: string | undefined): string | undefined {
  return id && element("ID", wktText(id.slice(0, 4)), id.slice(5));
}

function epsg(code: number | null | undefined): string | undefined {
  return code ? identifier(`EPSG:${code}`) : undefined;
}

const length = ({ name, factor }: Unit): string => element("LENGTHUNIT", wktText(name), printed(factor));
const angle = ({ name, factor }: Unit): string => element("ANGLEUNIT", wktText(name), printed(factor));

type Axis = readonly [name: string, direction: string, unit: string];

function coordinateSystem(type: string, axes: readonly Axis[]): string[] {
  const elements = axes.map(([name, direction, unit], i) =>
    element("AXIS", wktText(name), direction, `ORDER[${i + 1}]`, unit),
  );
  return [element("CS", type, String(axes.length)), ...elements];
}

/** The axes of a registered system are in its authority's order, or its code would be false. */
function axesOf(crs: Crs, northFirst: boolean): Axis[] {
  const { kind, unit, ellipsoidalHeight } = crs;
  if (kind === "geocentric") return ["X", "Y", "Z"].map((name) => [`(${name})`, `geocentric${name}`, length(unit)]);
  const axes = crs.axes.split("-").map((side): Axis => {
    if (kind !== "geographic") return [`${side}ing (${side[0].toUpperCase()})`, side, length(unit)];
    return [side === "east" ? "geodetic longitude (Lon)" : "geodetic latitude (Lat)", side, angle(unit)];
  });
  if (northFirst) axes.reverse();
  return ellipsoidalHeight ? [...axes, ["ellipsoidal height (h)", "up", length(ellipsoidalHeight)]] : axes;
}

/** An ensemble is written as a plain datum, which every reader of WKT2 understands. */
function datumElements(datum: GeodeticDatum): string[] {
  const { id, name, ellipsoid, primeMeridian } = datum;
  const shape = element(
    "ELLIPSOID",
    wktText(ellipsoid.name),
    printed(ellipsoid.a),
    printed(inverseFlattening(datum)),
    length(METRE),
  );
  return [
    element("DATUM", wktText(name.replace(/ ensemble$/, "")), shape, identifier(id)),
    element("PRIMEM", wktText(primeMeridian.name), printed(primeMeridian.longitude), angle(DEGREE_UNIT)),
  ];
}

function conversionElement(crs: Crs): string {
  let definition = crs.projection && portable(crs.projection, crs.datum);
  // Older PROJ knows the azimuthal equidistant only under this method, which all versions compute exactly.
  if (definition?.method === "azimuthal-equidistant")
    definition = { ...definition, method: "azimuthal-equidistant-modified" };
  const name = wktText(definition ? METHOD_NAMES[definition.method].name : (crs.unsupportedMethod ?? "unknown"));
  const parameters = definition
    ? epsgParametersOf(definition).map((one) => written(one, crs))
    : unsupportedParameters(crs);
  const units = { angle: angle(DEGREE_UNIT), length: length(crs.unit), scale: 'SCALEUNIT["unity",1]' };
  return element(
    "CONVERSION",
    wktText(crs.name.split(" / ").at(-1) ?? crs.name),
    element("METHOD", name, epsg(definition && PROJECTION_METHODS[definition.method])),
    ...parameters.map((one) =>
      element("PARAMETER", wktText(one.name), printed(one.value), units[one.quantity], epsg(one.code)),
    ),
  );
}

function simpleElement(crs: Crs): string {
  const row = rowOf(crs);
  const name = wktText(crs.name);
  const type = crs.kind === "geographic" ? "ellipsoidal" : "Cartesian";
  const ending = [...coordinateSystem(type, axesOf(crs, Boolean(row?.northFirst))), identifier(row?.id)];
  if (crs.kind === "engineering") return element("ENGCRS", name, 'EDATUM["Unknown engineering datum"]', ...ending);
  const datum = datumElements(crs.datum);
  if (crs.kind !== "projected")
    return element(crs.kind === "geographic" ? "GEOGCRS" : "GEODCRS", name, ...datum, ...ending);
  const base = baseOf(crs);
  const baseElement = element("BASEGEOGCRS", wktText(base.name), ...datum, angle(base.unit), identifier(base.id));
  return element("PROJCRS", name, baseElement, conversionElement(crs), ...ending);
}

function shiftElements({ toWgs84, gridToWgs84 }: GeodeticDatum): string[] | undefined {
  if (gridToWgs84 !== undefined) {
    const file = element("PARAMETERFILE", '"Latitude and longitude difference file"', wktText(gridToWgs84), epsg(8656));
    return [element("METHOD", '"NTv2"', epsg(9615)), file];
  }
  if (!toWgs84) return undefined;
  const parameters = [...toWgs84, 0, 0, 0, 0]
    .slice(0, 7)
    .map((value, i) =>
      element("PARAMETER", wktText(HELMERT_PARAMETERS[i]), printed(i === 6 ? 1 + value / 1e6 : value), epsg(8605 + i)),
    );
  return [element("METHOD", '"Position Vector transformation (geog2D domain)"', epsg(9606)), ...parameters];
}

function verticalElement({ id, name, datum, unit, direction }: VerticalCrs): string {
  const axis: Axis = [direction === "up" ? "gravity-related height (H)" : "depth (D)", direction, length(unit)];
  const datumElement = element("VDATUM", wktText(datum.name), identifier(datum.id));
  return element("VERTCRS", wktText(name), datumElement, ...coordinateSystem("vertical", [axis]), identifier(id));
}

export function toWkt2(crs: Crs): string {
  if (crs.vertical) {
    const parts = [toWkt2(horizontalCrsOf(crs)), verticalElement(crs.vertical)];
    return element("COMPOUNDCRS", wktText(crs.name), ...parts, identifier(rowOf(crs)?.id));
  }
  const shift = shiftElements(crs.datum);
  if (!shift) return simpleElement(crs);
  return element(
    "BOUNDCRS",
    element("SOURCECRS", simpleElement(crs)),
    element("TARGETCRS", simpleElement(geographicCrsOf({ datum: datumOfId(WGS84_DATUM) }))),
    element("ABRIDGEDTRANSFORMATION", wktText(`${crs.datum.name} to WGS 84`), ...shift),
  );
}
