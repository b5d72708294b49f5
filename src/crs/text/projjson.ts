// PROJJSON is WKT2 in another syntax, so it is turned into the elements of WKT2 and read as those.
import { DEGREE_UNIT } from "../model.js";
import { invalidCrs, quoted, unsupportedCrs } from "./faults.js";
import { MAX_NESTING, type WktNode } from "./wkt-syntax.js";

type Json = Readonly<Record<string, unknown>>;

const KEYWORDS = new Map([
  ["GeographicCRS", "GEOGCRS"],
  ["GeodeticCRS", "GEODCRS"],
  ["ProjectedCRS", "PROJCRS"],
  ["VerticalCRS", "VERTCRS"],
  ["CompoundCRS", "COMPOUNDCRS"],
  ["EngineeringCRS", "ENGCRS"],
  ["BoundCRS", "BOUNDCRS"],
  ["CoordinateMetadata", "COORDINATEMETADATA"],
]);

const PLAIN_UNITS = new Map([
  ["metre", 1],
  ["unity", 1],
  ["degree", DEGREE_UNIT.factor],
]);

function isObject(value: unknown): value is Json {
  return typeof value === "object" && value !== null;
}

/** The objects that a member holds: none, one or a list. */
function objects(...members: unknown[]): Json[] {
  return members.flat().filter(isObject);
}

function node(keyword: string, values: unknown[], ...children: (WktNode | WktNode[])[]): WktNode {
  const texts = values.map((value) => (typeof value === "string" || typeof value === "number" ? String(value) : ""));
  return { keyword, values: texts, children: children.flat() };
}

function ids(json: Json): WktNode[] {
  return objects(json.id, json.ids).map((id) => node("ID", [id.authority, id.code]));
}

function unit(json: unknown): WktNode[] {
  if (typeof json === "string") return [node("UNIT", [json, PLAIN_UNITS.get(json)])];
  return objects(json).map(({ name, conversion_factor }) => node("UNIT", [name, conversion_factor]));
}

/** A number, or an object with a value and a unit. */
function measured(json: unknown): { value: unknown; unit: WktNode[] } {
  return isObject(json) ? { value: json.value, unit: unit(json.unit) } : { value: json, unit: [] };
}

function ellipsoid(json: Json): WktNode {
  const [a, b] = [measured(json.semi_major_axis ?? json.radius), measured(json.semi_minor_axis)];
  const fromAxes = typeof a.value === "number" && typeof b.value === "number" && a.value / (a.value - b.value);
  const isSphere = json.radius !== undefined || fromAxes === Infinity;
  return node("ELLIPSOID", [json.name, a.value, isSphere ? 0 : (json.inverse_flattening ?? fromAxes)], a.unit);
}

function meridian(json: Json): WktNode {
  const longitude = measured(json.longitude);
  return node("PRIMEM", [json.name, longitude.value], longitude.unit, unit("degree"));
}

function operation(keyword: string, json: Json): WktNode {
  const method = objects(json.method).map((one) => node("METHOD", [one.name], ids(one)));
  const parameters = objects(json.parameters).map((one) =>
    node(
      typeof one.value === "string" ? "PARAMETERFILE" : "PARAMETER",
      [one.name, one.value],
      unit(one.unit),
      ids(one),
    ),
  );
  return node(keyword, [json.name], method, parameters);
}

function coordinateSystem(json: Json): WktNode[] {
  const axes = objects(json.axis).map((axis) => node("AXIS", [axis.name, axis.direction], unit(axis.unit)));
  return [node("CS", [json.subtype]), ...axes];
}

function system(json: Json, depth: number, role?: string): WktNode {
  if (depth > MAX_NESTING) throw invalidCrs(`The PROJJSON is nested deeper than ${MAX_NESTING} levels.`);
  const type = typeof json.type === "string" ? json.type : "";
  const keyword = KEYWORDS.get(type) ?? (type === "" ? role : undefined);
  if (!keyword) throw unsupportedCrs(`PROJJSON of the type ${quoted(type)}`);
  const inner = (member: unknown, as?: string): WktNode[] => objects(member).map((one) => system(one, depth + 1, as));
  const datums = objects(json.datum, json.datum_ensemble);
  return node(
    role ?? keyword,
    [json.name],
    datums.map((datum) =>
      node(
        keyword === "VERTCRS" ? "VDATUM" : "DATUM",
        [datum.name],
        objects(datum.ellipsoid).map(ellipsoid),
        ids(datum),
      ),
    ),
    datums.flatMap((datum) => objects(datum.prime_meridian).map(meridian)),
    inner(json.base_crs, "BASEGEOGCRS"),
    objects(json.conversion).map((one) => operation("CONVERSION", one)),
    objects(json.coordinate_system).flatMap(coordinateSystem),
    inner(json.components ?? json.crs),
    keyword === "BOUNDCRS" ? [node("SOURCECRS", [], inner(json.source_crs))] : [],
    keyword === "BOUNDCRS" ? [node("TARGETCRS", [], inner(json.target_crs))] : [],
    objects(json.transformation).map((one) => operation("ABRIDGEDTRANSFORMATION", one)),
    json.coordinateEpoch === undefined ? [] : [node("EPOCH", [json.coordinateEpoch])],
    ids(json),
  );
}

export function projJsonAsWkt(text: string): WktNode[] {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw invalidCrs(`The PROJJSON ${quoted(text)} is not valid JSON.`);
  }
  return objects(json).map((one) => system(one, 0));
}
