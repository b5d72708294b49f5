import type { Operation } from "../../geodesy/operation.js";
import { toGeodetic } from "../conversion.js";
import type { Crs } from "../model.js";

const conversions = new WeakMap<Crs, Promise<Operation>>();

/** `toGeodetic`, made once per system: planning and both directions then share a projection's tiles. */
export function conversionOf(crs: Crs): Promise<Operation> {
  const conversion = conversions.get(crs) ?? toGeodetic(crs);
  conversions.set(crs, conversion);
  return conversion;
}
