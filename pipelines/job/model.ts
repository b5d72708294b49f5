// A config with its globs expanded and its names filled in: plain data, so that any machine can run an input group.
import type { Warning } from "../../src/features/ledger.js";
import type { Checkpoint } from "../../transforms/reproject/checkpoints.js";
import type { Expectations } from "../config/job-options.js";
import { stageEntries, type InputConfig, type StageConfig } from "../config/types.js";
import type { MergedOutput, Output } from "../output/model.js";

export interface InputSpec {
  readonly input: InputConfig;
  /** Whether it is a part of a document that is rewritten: see documents.ts. */
  readonly asDocument?: boolean;
  /** In place of the job's. */
  readonly stages?: readonly StageConfig[];
  /** Those of this input alone. */
  readonly outputs: readonly Output[];
  /** Where its rejects go, under `onError: skip`. A shared file takes those of several inputs. */
  readonly rejects?: { readonly path: string; readonly shared: boolean };
  /** Those that arose from filling in the placeholders of its outputs. */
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
  readonly expect?: Expectations;
  readonly skipUnchanged: boolean;
  readonly chunkSize: number;
  readonly dryRun: boolean;
  /** Nobody will see the grids' checksums, which for a state's grid take longer than most conversions. */
  readonly omitsChecksums?: boolean;
  /** How many inputs share the map of an HTML report; absent without one. */
  readonly previewedInputs?: number;
}

export interface Job {
  readonly settings: Settings;
  readonly groups: readonly InputGroup[];
  readonly reports: readonly string[];
}

/** Every stage that a group may run. */
export function stagesOf(group: InputGroup, settings: Settings): StageConfig[] {
  return stageEntries([...settings.stages, ...group.specs.flatMap(({ stages = [] }) => stages)], outputsOf(group));
}

export function outputsOf({ specs, merged }: InputGroup): Output[] {
  return [...specs.flatMap(({ outputs }) => outputs), ...merged];
}
