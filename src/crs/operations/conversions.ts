import type { Operation } from "../../geodesy/operation.js";
import { toGeodetic } from "../conversion.js";
import type { Crs } from "../model.js";

/** Each holds on to its tiles. */
const MOST_KEPT = 8;

/** By definition, the least recently used first. */
const conversions = new Map<string, Promise<Operation>>();

/** `toGeodetic`, made once per system: planning, both directions and all inputs then share a projection's tiles. */
export function conversionOf(crs: Crs): Promise<Operation> {
  const key = JSON.stringify(crs);
  const conversion = conversions.get(key) ?? toGeodetic(crs);
  conversions.delete(key);
  conversions.set(key, conversion);
  if (conversions.size > MOST_KEPT) conversions.delete([...conversions.keys()][0]);
  return conversion;
}
