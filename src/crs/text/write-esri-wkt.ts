// Writes ESRI's dialect of WKT1, the content of a Shapefile's .prj.
import type { ProjectionDefinition } from "../../geodesy/projections/definition.js";
import { axesOf } from "../../geodesy/projections/mapping.js";
import { mercatorParallel } from "../equivalence.js";
import { horizontalCrsOf } from "../identify.js";
import { METHOD_NAMES, type ParameterKey, epsgParametersOf, quantityOf, parameterValue } from "../methods.js";
import type { Crs, GeodeticDatum, Unit, VerticalCrs } from "../model.js";
import { bareDatumName, folded } from "../names.js";
import { DATUMS, SYSTEMS } from "../registry/tables.js";
import { unitRowOf, type UnitType } from "../units.js";
import { baseOf, ellipsoidRowOf, inverseFlattening, portable, rowOf, type Written } from "./registered.js";
import { element, printed, wktText } from "./wkt-syntax.js";
import {
  axisElements,
  borrowedProjection,
  projectionElements,
  shiftElement,
  toWkt1,
  wkt1ParameterName,
  type Wkt1Projection,
} from "./write-wkt1.js";

const ESRI_ORDER: readonly ParameterKey[] = [
  "falseEasting",
  "falseNorthing",
  "longitudeOfOrigin",
  "standardParallel1",
  "standardParallel2",
  "scale",
  "azimuth",
  "latitudeOfOrigin",
  "height",
];

function decimalPoint(value: number): string {
  const text = printed(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** ESRI's own name, or else ours in its style. A .prj states no encoding, so accents are dropped. */
function esriName(registered: string | undefined, name: string, prefix = ""): string {
  if (registered) return wktText(registered);
  const plain = name.replace(/[^ -~]/g, (letter) => folded(letter)).replace(/[^\w+\u00c0-\uffff]+/g, "_");
  const own = plain.replace(/^_|_$/g, "") || "unnamed";
  return wktText(own.startsWith(prefix) ? own : prefix + own);
}

function unitElement(type: UnitType, { name, factor }: Unit, keyword = "UNIT"): string {
  return element(keyword, esriName(unitRowOf(type, factor)?.esriName, name), decimalPoint(factor));
}

function datumElement(datum: GeodeticDatum): string {
  const { ellipsoid } = datum;
  const shape = [ellipsoid.a, inverseFlattening(datum)].map(decimalPoint);
  const spheroid = element("SPHEROID", esriName(ellipsoidRowOf(datum)?.esriName, ellipsoid.name), ...shape);
  const name = esriName(DATUMS.get(datum.id ?? "")?.esriName, bareDatumName(datum.name), "D_");
  return element("DATUM", name, spheroid, shiftElement(datum));
}

function geographicElement(crs: Crs): string {
  const { datum, unit, ellipsoidalHeight } = crs;
  return element(
    "GEOGCS",
    esriName(rowOf(crs)?.esriName, crs.name, "GCS_"),
    datumElement(datum),
    element("PRIMEM", esriName(undefined, datum.primeMeridian.name), decimalPoint(datum.primeMeridian.longitude)),
    unitElement("angle", unit),
    ellipsoidalHeight && unitElement("length", ellipsoidalHeight, "LINUNIT"),
  );
}

/** ESRI has only the Mercator with a standard parallel. */
function esriDefinition(projection: ProjectionDefinition, datum: GeodeticDatum): ProjectionDefinition {
  const scale = parameterValue(projection, "scale");
  if (projection.method !== "mercator-a" || scale > 1) return portable(projection, datum);
  return { ...projection, method: "mercator-b", standardParallel1: mercatorParallel(datum.ellipsoid, scale) };
}

/** Where ESRI's method has another name or other parameters than EPSG's. */
function departures(
  definition: ProjectionDefinition,
  { ellipsoid }: GeodeticDatum,
): {
  name?: string;
  values?: Partial<Record<ParameterKey, number>>;
  extras?: Record<string, number>;
} {
  const { method, latitudeOfOrigin = 0, standardParallel1 = 0, azimuth = 0 } = definition;
  const skew = parameterValue(definition, "rectifiedGridAngle");
  if (method === "lambert-conic-1sp") return { values: { standardParallel1: latitudeOfOrigin } };
  if (method === "equidistant-cylindrical" && ellipsoid.f !== 0) return { name: "Equidistant_Cylindrical_Ellipsoidal" };
  if (method === "equidistant-cylindrical-spherical" && standardParallel1 === 0) {
    return { name: "Plate_Carree", values: { standardParallel1: undefined } };
  }
  if (method === "orthographic") return { values: { scale: 1, azimuth: 0 } };
  if (method === "cassini") return { values: { scale: 1 } };
  if (method === "web-mercator") {
    return { values: { standardParallel1: 0, latitudeOfOrigin: undefined }, extras: { Auxiliary_Sphere_Type: 0 } };
  }
  if (method === "polar-stereographic-b" && standardParallel1 < 0) return { name: "Stereographic_South_Pole" };
  if (method === "krovak") return { extras: { X_Scale: 1, Y_Scale: 1, XY_Plane_Rotation: 0 } };
  if (method === "krovak-north") return { extras: { X_Scale: -1, Y_Scale: 1, XY_Plane_Rotation: 90 } };
  if (!method.startsWith("hotine") || skew === azimuth) return {};
  const name = `Rectified_Skew_Orthomorphic_${method === "hotine-a" ? "Natural_Origin" : "Center"}`;
  return { name, extras: { XY_Plane_Rotation: skew } };
}

function esriProjection(crs: Crs): Wkt1Projection {
  const definition = crs.projection && esriDefinition(crs.projection, crs.datum);
  const usual = definition && METHOD_NAMES[definition.method].esri;
  if (!definition || !usual) return borrowedProjection(crs, definition);
  const { method } = definition;
  const { name = usual, values: changes, extras = {} } = departures(definition, crs.datum);
  const values = {
    ...Object.fromEntries(epsgParametersOf(definition).map(({ key, value }) => [key, value])),
    ...changes,
  };
  const parameters = ESRI_ORDER.flatMap((key): Written[] => {
    const [value, quantity] = [values[key], quantityOf(key)];
    if (value === undefined) return [];
    const name =
      method === "new-zealand-map-grid" && key === "longitudeOfOrigin"
        ? "Longitude_Of_Origin"
        : wkt1ParameterName(key, method, /^(hotine|laborde|krovak|colombia|orthographic)/.test(method));
    return [{ name, quantity, value: quantity === "length" ? value / crs.unit.factor : value }];
  });
  for (const [name, value] of Object.entries(extras)) {
    parameters.push({ name, value, quantity: name === "XY_Plane_Rotation" ? "angle" : "scale" });
  }
  return { name, parameters };
}

function projectedElement(crs: Crs): string {
  const base = horizontalCrsOf(baseOf(crs));
  const { method } = crs.projection ?? {};
  const impliedAxes = method ? axesOf(method) : "east-north";
  // ESRI's parameters say where Krovak's axes point, and they cannot say this.
  if ((method === "krovak" && crs.axes !== impliedAxes) || method?.startsWith("krovak-modified")) return toWkt1(crs);
  return element(
    "PROJCS",
    esriName(rowOf(crs)?.esriName, crs.name),
    geographicElement(base),
    ...projectionElements(esriProjection(crs), base, decimalPoint),
    unitElement("length", crs.unit),
    ...(crs.axes === impliedAxes ? [] : axisElements(crs)),
  );
}

function heightElement(
  name: string,
  datum: string,
  { unit, direction }: Pick<VerticalCrs, "unit" | "direction">,
): string {
  const sign = element("PARAMETER", '"Direction"', direction === "up" ? "1.0" : "-1.0");
  return element("VERTCS", name, datum, 'PARAMETER["Vertical_Shift",0.0]', sign, unitElement("length", unit));
}

function verticalElement(vertical: VerticalCrs): string {
  const { id = "", name, datum } = vertical;
  const datumElement = element("VDATUM", esriName(DATUMS.get(datum.id ?? "")?.esriName, datum.name));
  return heightElement(esriName(SYSTEMS.get(id)?.esriName, name), datumElement, vertical);
}

/** The dialect has no geocentric or engineering systems; those are written as GDAL writes them. */
export function toEsriWkt(crs: Crs): string {
  const { kind, vertical, ellipsoidalHeight: unit, datum } = crs;
  if (kind === "geocentric" || kind === "engineering") return toWkt1(crs);
  if (vertical) return `${toEsriWkt(horizontalCrsOf(crs))},${verticalElement(vertical)}`;
  if (kind === "geographic") return geographicElement(crs);
  if (!unit) return projectedElement(crs);
  const name = esriName(DATUMS.get(datum.id ?? "")?.esriName.replace(/^D_/, ""), datum.name);
  return `${projectedElement(horizontalCrsOf(crs))},${heightElement(name, datumElement(datum), { unit, direction: "up" })}`;
}
