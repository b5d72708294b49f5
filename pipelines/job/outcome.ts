import { faultOf } from "../../src/features/errors.js";
import { inputLabel } from "../input/input.js";
import type { Preview } from "../report/html/preview.js";
import { emptyReport } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import type { InputGroup } from "./model.js";

/** What became of an input group. */
export interface Outcome {
  /** One for each input. */
  readonly reports: InputReport[];
  readonly errors: readonly unknown[];
  /** For the map of an HTML report, by the index of `reports`. */
  readonly previews?: readonly (Preview | null)[];
}

export interface JobOutcome {
  /** Of the groups that have ended. */
  readonly outcomes: ReadonlyMap<InputGroup, Outcome>;
  /** A failure of the job as a whole. */
  readonly error?: unknown;
}

/** The outcome of a group that failed before it could run. */
export function failedOutcome({ specs }: InputGroup, error: unknown): Outcome {
  const reports = specs.map(({ input }): InputReport => {
    const file = inputLabel(input.path);
    return { ...emptyReport(file), status: "failed", error: { file, ...faultOf(error) } };
  });
  return { reports, errors: [error] };
}
