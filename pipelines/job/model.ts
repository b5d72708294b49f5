// A config with its globs expanded and its names filled in: plain data, so that a unit can run on another machine.
import type { Warning } from "../../src/features/ledger.js";
import type { FormatName } from "../../src/formats/options.js";
import type { Checkpoint } from "../../transforms/reproject/checkpoints.js";
import type { InputConfig, OutputConfig, StageConfig } from "../config/types.js";
import type { Target } from "../files/destination.js";

/** With an absolute path, or "-". */
export type Output = Omit<OutputConfig, "overwrite"> & Pick<Target, "overwrite"> & { readonly format: FormatName };

/** Where its `layer` holds a placeholder, `layerNames` has that filled in for each input. */
export type MergedOutput = Output & { readonly layerNames?: readonly string[] };

export interface InputSpec {
  readonly input: InputConfig;
  /** Those of this input alone. */
  readonly outputs: readonly Output[];
  /** Where its rejects go, under `onError: skip`. A shared file takes those of all inputs. */
  readonly rejects?: { readonly path: string; readonly shared: boolean };
  /** From filling in its names. */
  readonly warnings?: readonly Warning[];
}

/** What runs, and is skipped, as one: an input, or all inputs where an output merges them. */
export interface InputGroup {
  readonly specs: readonly InputSpec[];
  readonly merged: readonly MergedOutput[];
}

export interface Settings {
  readonly baseDir: string;
  readonly gridDirs: readonly string[];
  readonly stages: readonly StageConfig[];
  readonly checkpoints: readonly Checkpoint[];
  readonly skipsRejects?: boolean;
  readonly maxRejects?: number | string;
  readonly skipUnchanged: boolean;
  readonly chunkSize: number;
  readonly dryRun: boolean;
  /** How many inputs share the map of an HTML report; absent without one. */
  readonly previewedInputs?: number;
}

export interface Job {
  readonly settings: Settings;
  readonly groups: readonly InputGroup[];
  readonly reports: readonly string[];
}

export function outputsOf({ specs, merged }: InputGroup): Output[] {
  return [...specs.flatMap(({ outputs }) => outputs), ...merged];
}
