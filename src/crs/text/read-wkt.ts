// Reads WKT1 in the OGC and ESRI dialects, and WKT2. The result is not yet identified: its ids are the text's claims.
import type { Warn } from "../../features/ledger.js";
import { sameAngle } from "../compare.js";
import { engineeringCrs } from "../engineering.js";
import { type Crs, DEGREE_UNIT, hasNullGrid, METRE, type VerticalCrs } from "../model.js";
import { SYSTEMS } from "../registry/tables.js";
import { invalidCrs, quoted, unsupportedCrs } from "./faults.js";
import { readProjString } from "./read-proj-string.js";
import { statedVerticalDatum } from "./stated-datum.js";
import { withWebMercator } from "./stated-projection.js";
import { boundShift } from "./wkt-bound.js";
import { axisUnit, directionOf, extensionOf, heightUnit, readDatum, type Shift, statedAxes } from "./wkt-parts.js";
import { readProjection } from "./wkt-projection.js";
import { childOf, childrenOf, claimOf, nameOf, numberOf, requireChild, type WktNode } from "./wkt-syntax.js";

const GEODETIC = ["GEOGCS", "GEOCCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const PROJECTED = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const VERTICAL = ["VERTCS", "VERT_CS", "VERTCRS", "VERTICALCRS"];
const ENGINEERING = ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
/** OGC's datum type for heights above the ellipsoid. */
export const ELLIPSOIDAL_HEIGHTS = "2002";

function labelOf(node: WktNode): { id?: string; name: string } {
  return { id: claimOf(node), name: nameOf(node) || "unnamed" };
}

function readGeodetic(node: WktNode, warn: Warn, shift?: Shift): Crs {
  if (childOf(node, "DERIVINGCONVERSION")) throw unsupportedCrs("A derived system, such as one with a rotated pole,");
  const common = { ...labelOf(node), datum: readDatum(node, warn, shift), axes: "east-north" as const };
  const type = nameOf(childOf(node, "CS")).toLowerCase();
  if (node.keyword === "GEOCCS" || type === "cartesian") {
    return { ...common, kind: "geocentric", unit: axisUnit(node, "length") ?? METRE };
  }
  if (type !== "" && type !== "ellipsoidal") throw unsupportedCrs(`A coordinate system of type ${quoted(type)}`);
  const axes = statedAxes(node) ?? "east-north";
  if (axes !== "east-north") throw unsupportedCrs(`A geographic system with ${axes} axes`);
  const ellipsoidalHeight = heightUnit(node, METRE);
  const unit = axisUnit(node, "angle") ?? DEGREE_UNIT;
  return { ...common, kind: "geographic", unit, ...(ellipsoidalHeight && { ellipsoidalHeight }) };
}

/** PROJ leaves turned axes out of WKT1 where a code implies them; nothing in the text then contradicts the code. */
function claimedAxes(node: WktNode): Crs["axes"] | undefined {
  const row = SYSTEMS.get(claimOf(node) ?? "");
  const isTurned = row?.kind === "projected" && row.axes !== "";
  const meridians = childrenOf(node, "PARAMETER").filter((one) => /longitude|meridian/i.test(nameOf(one)));
  const agrees = isTurned && meridians.some((one) => sameAngle(numberOf(one, 1), parseFloat(row.parameters)));
  return agrees && !row.method.startsWith("transverse") ? (row.axes as Crs["axes"]) : undefined;
}

function readProjected(node: WktNode, warn: Warn, shift?: Shift): Crs {
  const base = requireChild(node, "GEOGCS", "BASEGEOGCRS", "BASEGEODCRS");
  const datum = readDatum(base, warn, shift);
  const unit = axisUnit(node, "length");
  if (!unit) warn("unit-assumed", `${quoted(nameOf(node))} states no unit; metres are assumed.`);
  const length = unit ?? METRE;
  const common = { ...labelOf(node), kind: "projected" as const, datum, unit: length };
  // GDAL appends a PROJ string where WKT1 cannot express the projection, and that string is what it then uses.
  const extension = extensionOf(node, "PROJ4");
  if (extension !== undefined) {
    const stated = readProjString(extension, warn);
    if (!stated.projection) throw invalidCrs("The PROJ4 extension of a projected system holds no projection.");
    const isUntied = (datum.id ?? datum.toWgs84 ?? datum.gridToWgs84) === undefined;
    const hasOwnDatum = stated.projection.method === "web-mercator" || hasNullGrid(stated.datum) || isUntied;
    return { ...stated, ...labelOf(node), datum: hasOwnDatum ? stated.datum : datum };
  }
  const angle = axisUnit(base, "angle") ?? DEGREE_UNIT;
  const part = readProjection(node, { angle, length, datum, axes: statedAxes(node) ?? claimedAxes(node) });
  const ellipsoidalHeight = heightUnit(node, length);
  return withWebMercator({ ...common, ...part, ...(ellipsoidalHeight && { ellipsoidalHeight }) });
}

function readVertical(node: WktNode, datum: WktNode, warn: Warn): VerticalCrs {
  const setting = (name: string): number | undefined => {
    const parameter = childrenOf(node, "PARAMETER").find((one) => nameOf(one).toLowerCase() === name);
    return parameter && numberOf(parameter, 1);
  };
  if (setting("vertical_shift")) throw unsupportedCrs("A vertical system with a Vertical_Shift");
  const isDown = setting("direction") === -1 || childrenOf(node, "AXIS").some((axis) => directionOf(axis) === "down");
  return {
    ...labelOf(node),
    datum: statedVerticalDatum(nameOf(datum), SYSTEMS.get(claimOf(node) ?? "")?.datum ?? claimOf(datum), warn),
    unit: axisUnit(node, "length") ?? METRE,
    direction: isDown ? "down" : "up",
  };
}

function sourceOf(bound: WktNode): WktNode {
  const source = requireChild(bound, "SOURCECRS").children.at(0);
  if (!source) throw invalidCrs("The SOURCECRS of a BOUNDCRS is empty.");
  return source;
}

function readCompound(parts: readonly WktNode[], warn: Warn, shift?: Shift): Crs {
  const heights = parts.length === 2 && parts[1].keyword === "BOUNDCRS" ? sourceOf(parts[1]) : parts.at(1);
  if (parts.length !== 2 || !heights || !VERTICAL.includes(heights.keyword)) {
    throw unsupportedCrs("A compound of anything but a horizontal and a vertical system");
  }
  const horizontal = readSystem(parts[0], warn, shift);
  if (horizontal.kind === "geocentric" || horizontal.vertical) throw invalidCrs("The system has heights twice.");
  const datum = requireChild(heights, "VDATUM", "VERT_DATUM", "VERTICALDATUM", "VRF", "ENSEMBLE", "DATUM");
  const vertical = readVertical(heights, datum, warn);
  const namesGeoid = heights !== parts[1] || extensionOf(datum, "PROJ4_GRIDS") !== undefined;
  if (namesGeoid && vertical.datum.id === undefined)
    warn("geoid-not-applied", "The geoid grid that the definition names is not applied.");
  // ESRI's heights above an ellipsoid name a geodetic datum, which need not be the horizontal one.
  const heightDatum = datum.keyword === "DATUM" ? readDatum(heights, warn) : undefined;
  const isEllipsoidal = heightDatum
    ? heightDatum.name === horizontal.datum.name
    : datum.values[1] === ELLIPSOIDAL_HEIGHTS;
  if (isEllipsoidal && vertical.direction === "up") {
    return { ...horizontal, id: undefined, ellipsoidalHeight: vertical.unit };
  }
  return { ...horizontal, vertical: heightDatum ? { ...vertical, datum: { name: nameOf(datum) } } : vertical };
}

function readBound(node: WktNode, warn: Warn): Crs {
  const shift = boundShift(node);
  const crs = readSystem(sourceOf(node), warn, shift);
  if (!shift && crs.datum.id === undefined)
    throw unsupportedCrs("A BOUNDCRS without a Helmert shift or grid to WGS 84");
  return crs;
}

function systemsIn(node: WktNode): WktNode[] {
  return node.children.filter(({ keyword }) => /(CRS|CS)$/.test(keyword));
}

function readSystem(node: WktNode, warn: Warn, shift?: Shift): Crs {
  const { keyword } = node;
  if (GEODETIC.includes(keyword)) return readGeodetic(node, warn, shift);
  if (PROJECTED.includes(keyword)) return readProjected(node, warn, shift);
  if (ENGINEERING.includes(keyword)) return engineeringCrs(labelOf(node).name, axisUnit(node, "length"));
  if (keyword === "BOUNDCRS") return readBound(node, warn);
  if (keyword === "COMPD_CS" || keyword === "COMPOUNDCRS") {
    const crs = readCompound(systemsIn(node), warn, shift);
    return { ...crs, id: claimOf(node) ?? crs.id };
  }
  if (keyword === "COORDINATEMETADATA") {
    return { ...readWkt(systemsIn(node), warn), epoch: numberOf(requireChild(node, "EPOCH"), 0) };
  }
  if (VERTICAL.includes(keyword)) throw invalidCrs(`${quoted(nameOf(node))} is a system of heights alone.`);
  throw unsupportedCrs(`The WKT element ${quoted(keyword)}`);
}

/** ESRI writes a compound system as two elements, one after the other. */
export function readWkt(nodes: readonly WktNode[], warn: Warn): Crs {
  if (nodes.length === 0) throw invalidCrs("The WKT holds no system.");
  return nodes.length === 1 ? readSystem(nodes[0], warn) : readCompound(nodes, warn);
}
