import type { Stage } from "../../src/features/stage.js";
import type { ReadOptions, WriteOptions } from "../../src/formats/options.js";
import type { Checkpoint } from "../../transforms/reproject/checkpoints.js";

export interface InputConfig extends ReadOptions {
  /** A file, or "-" for standard input. */
  path: string;
  /** Overrides what the file says. */
  crs?: string;
  /** A decimal year or an ISO date. */
  epoch?: number | string;
  epochField?: string;
}

/** `path` may be a glob, or a list of files and globs. */
export type InputsConfig = Omit<InputConfig, "path"> & { path: string | string[] };

export interface OutputConfig extends WriteOptions {
  /** With `{name}` and `{dir}` one output per input, and without them one for all; "-" for standard output. */
  path: string;
  overwrite?: boolean;
}

/** A stage made by `defineStage`. */
export class CustomStage {
  /** @internal */
  constructor(
    readonly stage: Stage,
    /** Stands for the stage's options where `skipUnchanged` compares configs. */
    readonly fingerprint: string,
  ) {}
}

/** `{ reproject: { to: "EPSG:25832" } }`, the bare name of a stage without options, or a stage of the user's own. */
export type StageConfig = Record<string, object | null> | string | CustomStage;

type OneOrMany<T> = T | T[];

export interface PipelineConfig {
  $schema?: string;
  version?: 1;
  input: OneOrMany<string | InputsConfig>;
  stages?: StageConfig[];
  output: OneOrMany<string | OutputConfig>;
  overwrite?: boolean;
  gridDir?: OneOrMany<string>;
  checkpoints?: Checkpoint[];
  onError?: "fail" | "skip";
  rejects?: string;
  /** Per input: a count, or a share such as "0.5%". */
  maxRejects?: number | string;
  skipUnchanged?: boolean;
  report?: OneOrMany<string>;
  workers?: number;
  concurrency?: number;
  chunkSize?: number;
  dryRun?: boolean;
  queue?: string;
  quiet?: boolean;
  logFormat?: "text" | "json";
}

export function listOf<T>(value: OneOrMany<T> | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}
