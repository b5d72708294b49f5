import type { SpareStagings } from "../files/staging.js";
import type { InputSpec, Settings } from "../job/model.js";
import type { Rejects } from "../output/rejects.js";
import type { InputReport } from "../report/model.js";
import type { Workers } from "../threads/workers.js";
import type { Progress, ProgressMeter } from "./progress.js";

/** How the caller of a job watches it, and stops it. */
export interface Observers {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Gets the report of each input as soon as it has ended. */
  readonly onInput?: (report: InputReport) => void;
  /** Hears of trouble with the queue as it happens, such as a lost connection. */
  readonly onNotice?: (message: string) => void;
}

/** All that the steps of one run share. Each of them takes it as its last argument. */
export interface RunContext extends Omit<Observers, "onProgress"> {
  readonly settings: Settings;
  readonly workers: Workers;
  /** Rejects that wait for the end of the job, because all inputs write them to one file. */
  readonly sharedRejects: Map<InputSpec, Rejects>;
  /** While hundreds of small inputs run. */
  readonly spareStagings?: SpareStagings;
  readonly meter?: ProgressMeter;
  /** Throws if a file that an input has drawn in, such as a sidecar, may not be read. */
  readonly admit?: (path: string) => void;
}
