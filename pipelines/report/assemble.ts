import { isDeepStrictEqual } from "node:util";
import type { Fault } from "../../src/features/errors.js";
import type { Warning } from "../../src/features/ledger.js";
import { VERSION } from "../../src/version.js";
import { addCounts, noCounts, REPORT_VERSION, type InputReport, type Report } from "./model.js";

export const GENERATOR = "datumflow";

/** Neighbouring sheets that went by different operations no longer meet at their edges. */
export function differingOperations(inputs: readonly InputReport[]): Warning[] {
  const routes = new Map<string, string>();
  for (const { path, status, operations, extent } of inputs) {
    const route = operations.filter(({ accuracy }) => accuracy !== 0).map(({ code, name }) => code ?? name);
    if (status !== "failed" && extent !== null && route.length && !routes.has(route.join(" + "))) {
      routes.set(route.join(" + "), path);
    }
  }
  if (routes.size < 2) return [];
  const examples = [...routes].map(([route, path]) => `${route} (${path})`).join(", ");
  const message = `The inputs went by different operations, so they may not fit together: ${examples}. If they share a source system, choose one for all with --operation.`;
  return [{ code: "different-operations", message }];
}

/** `to: utm` and `ldp-rescale` choose a system from each input's own data. */
function differingTargets(inputs: readonly InputReport[]): Warning[] {
  const moved = inputs.filter(
    ({ crs, targetCrs, status }) => status !== "failed" && !isDeepStrictEqual(crs, targetCrs),
  );
  const odd = moved.find(({ targetCrs }) => !isDeepStrictEqual(targetCrs, moved[0].targetCrs));
  if (!odd) return [];
  const message = `The outputs of ${moved[0].path} and ${odd.path} are in different systems, each chosen from its own data. For one system, name the target, or give the site's origin and height.`;
  return [{ code: "different-targets", message }];
}

/** Equal messages become one warning, with the sum of their counts and the inputs that gave them. */
export function warningsOf(inputs: readonly Pick<InputReport, "path" | "warnings">[]): Report["warnings"] {
  const byMessage = new Map<string, Warning & { files: string[] }>();
  for (const { path, warnings } of inputs) {
    for (const { count, ...warning } of warnings) {
      const sum: Warning & { files: string[] } = byMessage.get(warning.message) ?? { ...warning, files: [] };
      if (count !== undefined) sum.count = (sum.count ?? 0) + count;
      if (sum.files.at(-1) !== path) sum.files.push(path);
      byMessage.set(warning.message, sum);
    }
  }
  return [...byMessage.values()];
}

function statusOf(inputs: readonly InputReport[], error: Fault | undefined): Report["status"] {
  if (error) return "failed";
  if (inputs.some(({ status }) => status === "planned")) return "planned";
  const hasRejects = inputs.some(({ counts, earlierCounts }) => (earlierCounts ?? counts).rejected > 0);
  return hasRejects ? "done-with-rejects" : "done";
}

export function assembleReport(started: Date, inputs: InputReport[], jobError?: Fault): Report {
  const error = jobError ?? inputs.find((input) => input.error)?.error;
  const warnings = [...differingOperations(inputs), ...differingTargets(inputs), ...warningsOf(inputs)];
  return {
    version: REPORT_VERSION,
    generator: `${GENERATOR} ${VERSION}`,
    status: statusOf(inputs, error),
    started: started.toISOString(),
    seconds: (Date.now() - started.getTime()) / 1000,
    counts: inputs.map(({ counts }) => counts).reduce(addCounts, noCounts()),
    warnings,
    error,
    inputs,
  };
}
