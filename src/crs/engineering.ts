import { WGS84 } from "../geodesy/ellipsoid.js";
import { GREENWICH } from "./registry/datums.js";
import { type Crs, METRE, type Unit } from "./model.js";

/** A site or CAD system. It is tied to no place, and its datum is a placeholder. */
export function engineeringCrs(name: string, unit: Unit = METRE): Crs {
  const datum = { name: "Local", ellipsoid: { name: "WGS 84", ...WGS84 }, primeMeridian: GREENWICH };
  return { kind: "engineering", name, datum, unit, axes: "east-north" };
}
