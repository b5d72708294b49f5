// The shift to WGS 84 that a BOUNDCRS carries (OGC 18-010, section 20).
import { WGS84_DATUM } from "../registry/datums.js";
import { nameKey } from "../names.js";
import { readDatum, type Shift } from "./wkt-parts.js";
import { childOf, childrenOf, lastNumberOf, nameOf, numberOf, requireChild, type WktNode } from "./wkt-syntax.js";

const ARC_SECOND = Math.PI / 648000;

/** EPSG's codes run from 8605 in this order. */
export const HELMERT_PARAMETERS = [
  ...["X", "Y", "Z"].map((axis) => `${axis}-axis translation`),
  ...["X", "Y", "Z"].map((axis) => `${axis}-axis rotation`),
  "Scale difference",
];

/** In metres, arcseconds or ppm. Without a unit, the abridged form gives the scale as a ratio near 1. */
function helmertValue(node: WktNode, index: number): number {
  const value = lastNumberOf(node, 1);
  const unit = childOf(node, "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT", "UNIT");
  if (index === 6 && (!unit || numberOf(unit, 1) === 1) && value > 0.5) return Number(((value - 1) * 1e6).toFixed(8));
  const ownUnit = index < 3 ? 1 : index < 6 ? ARC_SECOND : 1e-6;
  return unit ? Number(((value * numberOf(unit, 1)) / ownUnit).toPrecision(12)) : value;
}

/** Undefined if it leads elsewhere than to WGS 84, or by a method that TOWGS84 cannot express. */
export function boundShift(bound: WktNode): Shift | undefined {
  const target = requireChild(bound, "TARGETCRS").children.at(0);
  if (!target || !childOf(target, "DATUM", "ENSEMBLE")) return undefined;
  if (readDatum(target, () => undefined).id !== WGS84_DATUM) return undefined;
  const transformation = requireChild(bound, "ABRIDGEDTRANSFORMATION");
  const method = nameKey(nameOf(requireChild(transformation, "METHOD")));
  const gridToWgs84 = childOf(transformation, "PARAMETERFILE")?.values.at(1);
  if (gridToWgs84) return /ntv2|horizontalshift/.test(method) ? { gridToWgs84 } : undefined;
  if (!/^(geocentrictranslation|positionvector|coordinateframe)/.test(method)) return undefined;
  const toWgs84 = new Array<number>(method.startsWith("geocentric") ? 3 : 7).fill(0);
  for (const node of childrenOf(transformation, "PARAMETER")) {
    const index = HELMERT_PARAMETERS.map(nameKey).indexOf(nameKey(nameOf(node)));
    if (index < 0 || index >= toWgs84.length) return undefined;
    const isTurned = method.startsWith("coordinateframe") && index >= 3 && index < 6;
    toWgs84[index] = isTurned ? 0 - helmertValue(node, index) : helmertValue(node, index);
  }
  return toWgs84.every(Number.isFinite) ? { toWgs84 } : undefined;
}
