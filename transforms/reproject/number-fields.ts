// Numbers that a stage reads from each feature's attributes.
import { valueOf, type Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import { valueNumber, valueText, type DecimalMark } from "../../src/features/values.js";

/** Fills `out` from `sources`, each the name of a field or a constant. `what` names the quantity in the problem. */
export function numberReader(
  sources: readonly (string | number)[],
  { what, decimalMark }: { what: string; decimalMark?: DecimalMark },
): (batch: Batch, feature: number, out: Float64Array) => Problem | undefined {
  return (batch, feature, out) => {
    for (let k = 0; k < sources.length; k++) {
      const source = sources[k];
      out[k] = typeof source === "number" ? source : valueNumber(valueOf(batch, feature, source), decimalMark);
      if (Number.isFinite(out[k])) continue;
      const found = valueText(valueOf(batch, feature, String(source)));
      return {
        code: `bad-${what}`,
        reason: `The ${what} field "${source}" ${found ? `holds "${found.slice(0, 40)}", which is no number` : "is empty"}.`,
        remedy: "Fill in a number, or set onError to skip to leave such features out.",
      };
    }
    return undefined;
  };
}
