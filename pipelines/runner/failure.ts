import { faultOf } from "../../src/features/errors.js";
import { AbortError } from "../abort.js";
import { shownPath } from "../files/paths.js";
import { checkUnchanged } from "../files/stamps.js";
import { inFile, type Input } from "../input/input.js";
import type { InputGroup } from "../job/model.js";
import { noCounts, type InputReport } from "../report/model.js";
import type { RunContext } from "./context.js";

/** Throws `error`, unless the input has changed: a file that is being rewritten only looks damaged. */
export function rethrowFrom(input: Input, error: unknown): never {
  checkUnchanged(input.stamps);
  throw error;
}

/** Marks `reports` as failed, and gives the error with its file: the one input, or the output that merges several. */
export function recordFailure(
  thrown: unknown,
  reports: readonly InputReport[],
  group: InputGroup,
  { signal }: RunContext,
): unknown {
  const file = reports.length === 1 ? reports[0].path : group.merged[0].path;
  const error = signal?.aborted ? new AbortError(signal) : inFile(thrown, file);
  for (const report of reports.filter(({ status }) => status !== "failed")) {
    const counts = report.outputs.length ? report.counts : noCounts();
    Object.assign(report, { status: "failed", counts, error: { file: shownPath(file), ...faultOf(error) } });
  }
  return error;
}
