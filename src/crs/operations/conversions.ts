import type { Operation } from "../../geodesy/operation.js";
import { toGeodetic } from "../conversion.js";
import type { Crs } from "../model.js";
import { crsKey, Recent } from "../recent.js";

/** Only the last few are kept, because each holds its polynomial patches in memory. */
const conversions = new Recent<Promise<Operation>>();

/** `toGeodetic`, made once per system: planning, both directions and all inputs then share a projection's patches. */
export function conversionOf(crs: Crs): Promise<Operation> {
  return conversions.get(crsKey(crs), () => toGeodetic(crs));
}
