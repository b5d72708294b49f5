// `expect`: what a delivery must be like, checked before anything is published.
import { counted } from "../../src/features/counted.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { missingFields, type FieldSource } from "../../src/formats/known-fields.js";
import type { Expectations } from "../config/job-options.js";
import { shownPlace } from "../files/paths.js";
import { countReplaced } from "../output/existing-output.js";
import type { OpenOutput } from "../output/output.js";

function unmet(reason: string, key: string): DatumflowError {
  const remedy = `Nothing was replaced. Check the delivery; if it is right, run once with another ${key}.`;
  return new DatumflowError({ code: "unexpected-delivery", reason, remedy });
}

/** A field may come with the input, or from a stage. */
export async function checkFields(names: readonly string[], input: FieldSource, result: FieldSource): Promise<void> {
  const missing = await missingFields(await missingFields(names, input), result);
  if (missing.length === 0) return;
  const listed = missing.map((name) => `"${name}"`).join(", ");
  throw unmet(
    `The expected field${missing.length > 1 ? `s ${listed} are` : ` ${listed} is`} missing.`,
    "`expect.fields`",
  );
}

export function checkEnough(written: number, { minFeatures = 0 }: Expectations = {}): void {
  if (written >= minFeatures) return;
  const reason = `It gives ${counted(written, "feature")}, and at least ${minFeatures} must come.`;
  throw unmet(reason, "--min-features");
}

/** For an output that is finished, and not yet published. */
export async function checkChange(open: OpenOutput, { maxChange }: Expectations = {}, warn: Warn): Promise<void> {
  if (maxChange === undefined) return;
  const before = await countReplaced(open);
  const path = shownPlace(open.output);
  if (before === "unreadable") {
    warn("not-compared", `${path} cannot be read back, so \`expect.maxChange\` is not checked against it.`);
  }
  if (typeof before !== "number") return;
  const change = Math.abs(open.features - before);
  if (typeof maxChange === "number" ? change <= maxChange : 100 * change <= parseFloat(maxChange) * before) return;
  const reason = `${path} holds ${before} features and would get ${open.features}, a change of more than ${maxChange}.`;
  throw unmet(reason, "--max-change");
}
