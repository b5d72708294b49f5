import type { Stage } from "../../src/features/stage.js";
import type { Values } from "../../src/options/option.js";
import type { Checkpoint } from "../../transforms/reproject/checkpoints.js";
import type { INPUT_OPTIONS, OUTPUT_OPTIONS } from "./file-options.js";
import type { JOB_OPTIONS } from "./job-options.js";

export interface InputConfig extends Values<typeof INPUT_OPTIONS> {
  /** A file, or "-" for standard input. */
  path: string;
}

/** `path` may be a glob, or a list of files and globs. */
export type InputsConfig = Omit<InputConfig, "path"> & { path: string | string[] };

export interface OutputConfig extends Values<typeof OUTPUT_OPTIONS> {
  /** With `{name}` and `{dir}` one output per input, and without them one for all; "-" for standard output. */
  path: string;
}

/** A stage made by `defineStage`. */
export class CustomStage {
  /** @internal */
  constructor(
    readonly stage: Stage,
    /** What `skipUnchanged` compares in place of the stage's options. */
    readonly fingerprint: string,
  ) {}
}

/** `{ reproject: { to: "EPSG:25832" } }`, the bare name of a stage without options, or a stage of the user's own. */
export type StageConfig = Record<string, object | null> | string | CustomStage;

type OneOrMany<T> = T | T[];

export interface PipelineConfig extends Values<typeof JOB_OPTIONS> {
  $schema?: string;
  version?: 1;
  input: OneOrMany<string | InputsConfig>;
  stages?: StageConfig[];
  output: OneOrMany<string | OutputConfig>;
  checkpoints?: Checkpoint[];
}

export function listOf<T>(value: OneOrMany<T> | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}
