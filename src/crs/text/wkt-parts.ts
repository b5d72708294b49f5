// The small elements of WKT: units, axes and datums.
import type { Warn } from "../../features/ledger.js";
import { ellipsoidFrom } from "../registry/datums.js";
import { type Crs, DEGREE_UNIT, type GeodeticDatum, METRE, type Unit } from "../model.js";
import { SYSTEMS } from "../registry/tables.js";
import { knownUnit, type UnitType } from "../units.js";
import { invalidCrs, quoted, unsupportedCrs } from "./faults.js";
import { statedDatum, statedMeridian } from "./stated-datum.js";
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

const UNIT_KEYWORDS = { length: ["LENGTHUNIT", "UNIT"], angle: ["ANGLEUNIT", "UNIT"] };

function readUnit(node: WktNode, type: UnitType): Unit {
  const factor = lastNumberOf(node, 1);
  if (!(factor > 1e-12 && factor < 1e9)) throw invalidCrs(`The unit ${quoted(nameOf(node))} has a size of ${factor}.`);
  return knownUnit(type, { name: nameOf(node) || "unknown", factor });
}

/** The unit that an element states for itself. */
export function unitIn(node: WktNode | undefined, type: UnitType): Unit | undefined {
  const unit = childOf(node, ...UNIT_KEYWORDS[type]);
  return unit && readUnit(unit, type);
}

/** The unit of a system's first axes. */
export function axisUnit(crs: WktNode, type: UnitType): Unit | undefined {
  const [first, second] = childrenOf(crs, "AXIS").map((axis) => unitIn(axis, type));
  if (first && second && first.factor !== second.factor) throw unsupportedCrs("A system with a unit for each axis");
  return first ?? unitIn(crs, type);
}

export function toDegrees(value: number, unit: Unit): number {
  return unit === DEGREE_UNIT ? value : Number(((value * unit.factor) / DEGREE_UNIT.factor).toPrecision(15));
}

export function directionOf(axis: WktNode): string {
  return (axis.values.at(1) ?? "").toLowerCase();
}

/** Where x and y point in GDAL's traditional order, if the text says. */
export function statedAxes(crs: WktNode): Crs["axes"] | undefined {
  const axes = childrenOf(crs, "AXIS").slice(0, 2);
  if (axes.length < 2) return undefined;
  const [first, second] = axes.map(directionOf);
  const pair = `${first}-${second}`;
  // Both axes of a polar system point north, or both south, along different meridians.
  if (/^(east-north|north-east|north-north|south-south)$|other|unknown|unspecified/.test(pair)) return "east-north";
  if (pair === "west-south" || pair === "south-west" || pair === "west-north" || pair === "north-west") return pair;
  throw unsupportedCrs(`A system with the axes ${quoted(pair)}`);
}

/** The unit of the third axis of a geographic or projected system. */
export function heightUnit(crs: WktNode, fallback: Unit): Unit | undefined {
  const esri = childOf(crs, "LINUNIT");
  const axis = childrenOf(crs, "AXIS").at(2);
  if (!axis) return esri && readUnit(esri, "length");
  if (directionOf(axis) !== "up") throw unsupportedCrs("A third axis that does not point up");
  return unitIn(axis, "length") ?? fallback;
}

/** A text's way from its datum to WGS 84. */
export type Shift = Pick<GeodeticDatum, "toWgs84" | "gridToWgs84">;

export function extensionOf(node: WktNode, name: string): string | undefined {
  return childrenOf(node, "EXTENSION")
    .find((extension) => nameOf(extension).toUpperCase() === name)
    ?.values.at(1);
}

function shiftIn(datum: WktNode): Shift {
  const gridToWgs84 = extensionOf(datum, "PROJ4_GRIDS");
  if (gridToWgs84) return { gridToWgs84 };
  const node = childOf(datum, "TOWGS84");
  if (!node) return {};
  if (node.values.length !== 3 && node.values.length !== 7) throw invalidCrs("TOWGS84 takes 3 or 7 numbers.");
  return { toWgs84: node.values.map((_, i) => numberOf(node, i)) };
}

function readMeridian(crs: WktNode): GeodeticDatum["primeMeridian"] {
  const node = childOf(crs, "PRIMEM", "PRIMEMERIDIAN");
  const value = node ? lastNumberOf(node, 1) : 0;
  if (value === 0) return statedMeridian("", 0);
  const isCartesian = crs.keyword === "GEOCCS" || /cartesian/i.test(nameOf(childOf(crs, "CS")));
  const unit = unitIn(node, "angle") ?? (isCartesian ? undefined : axisUnit(crs, "angle")) ?? DEGREE_UNIT;
  const degrees = toDegrees(value, unit);
  // The standard has the meridian in the system's unit, but GDAL's and ESRI's WKT1 have it in degrees.
  return crs.keyword === "GEOGCS"
    ? statedMeridian(nameOf(node), value, degrees)
    : statedMeridian(nameOf(node), degrees);
}

/** The datum of a geographic or geocentric element. */
export function readDatum(crs: WktNode, warn: Warn, shift?: Shift): GeodeticDatum {
  const datum = requireChild(crs, "DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE");
  const ellipsoid = requireChild(datum, "ELLIPSOID", "SPHEROID");
  const a = numberOf(ellipsoid, 1) * (unitIn(ellipsoid, "length") ?? METRE).factor;
  const stated = {
    // WKT2 and PROJJSON give a code only to the outermost element that has one.
    id: claimOf(datum) ?? SYSTEMS.get(claimOf(crs) ?? "")?.datum,
    name: nameOf(datum),
    ellipsoid: ellipsoidFrom(nameOf(ellipsoid) || "unnamed", a, lastNumberOf(ellipsoid, 2)),
    primeMeridian: readMeridian(crs),
    ...(shift ?? shiftIn(datum)),
  };
  return statedDatum(stated, warn);
}
