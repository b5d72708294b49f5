// Each feature's epoch.
import { valueOf, type Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import { firstVertex } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { valueText } from "../../src/features/values.js";
import { parseEpoch } from "../../src/geodesy/epoch.js";

function epochProblem(field: string, text: string): Problem {
  const remedy =
    "Give a decimal year such as 2021.5 or a date such as 2021-07-02 or 02.07.2021, or one epoch for all with --epoch.";
  if (text.trim() === "")
    return { code: "missing-epoch", reason: `The epoch is missing: "${field}" is empty.`, remedy };
  return { code: "bad-epoch", reason: `"${text.slice(0, 60)}" in "${field}" is not an epoch.`, remedy };
}

/** One decimal year per vertex. A feature whose epoch is missing or unreadable is rejected. */
export function epochsOf(batch: Batch, field: string, ledger: Ledger): Float64Array {
  const { geometries } = batch;
  const epochs = new Float64Array(geometries.xy.length / 2);
  for (let feature = 0, vertex = 0; feature < geometries.count; feature++) {
    const end = firstVertex(geometries, feature + 1);
    if (vertex === end) continue;
    const value = valueOf(batch, feature, field);
    const epoch = parseEpoch(typeof value === "number" ? value : valueText(value));
    if (Number.isNaN(epoch)) ledger.reject(batch.rows[feature], epochProblem(field, valueText(value)));
    while (vertex < end) epochs[vertex++] = epoch;
  }
  return epochs;
}
