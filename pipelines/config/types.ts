import { UsageError } from "../../src/features/errors.js";
import type { Values } from "../../src/options/option.js";
import type { StageDefinition } from "../../transforms/module/user-stage.js";
import type { Checkpoint } from "../../transforms/reproject/checkpoints.js";
import type { INPUT_OPTIONS, OUTPUT_OPTIONS } from "./file-options.js";
import type { JOB_OPTIONS } from "./job-options.js";

export interface InputConfig extends Values<typeof INPUT_OPTIONS> {
  /** A file, or "-" for standard input. */
  path: string;
}

/** A program may give an EPSG code as a number, which the check of the config turns into text. */
export type WithCodes<Options> = {
  [Key in keyof Options]: Key extends "crs"
    ? Options[Key] | number
    : Key extends "assumeCrs"
      ? Options[Key] | number | readonly (string | number)[]
      : Options[Key];
};

/** `path` may be a glob, or a list of files and globs. */
export type InputsConfig = Omit<InputConfig, "path"> & { path: string | string[] };

export interface OutputConfig extends Values<typeof OUTPUT_OPTIONS> {
  /** With `{name}` and `{dir}` one output per input, and without them one for all; "-" for standard output. */
  path: string;
  /** What is done to the features of this output alone, after the job's stages. */
  stages?: StageConfig[];
}

/** A stage made by `defineStage`. */
export class CustomStage {
  /** @internal */
  constructor(readonly definition: StageDefinition) {}

  /** What `skipUnchanged` compares in place of the stage's options. */
  get fingerprint(): string {
    const { name, version, transform } = this.definition;
    return JSON.stringify([name, version, String(transform)]);
  }
}

/** Makes a stage of a function, for the `stages` of a config or for `stage()`. It runs in the calling thread. */
export function defineStage(definition: StageDefinition): CustomStage {
  if (typeof (definition as Partial<StageDefinition> | undefined)?.transform !== "function") {
    const remedy = "Give { name, transform(feature) }.";
    throw new UsageError({ code: "bad-argument", reason: "defineStage() was given no function.", remedy });
  }
  return new CustomStage(definition);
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

/** The job's stages, and then those of each output. */
export function stageEntries(
  shared: readonly StageConfig[],
  outputs: readonly Pick<OutputConfig, "stages">[],
): StageConfig[] {
  return [...shared, ...outputs.flatMap(({ stages = [] }) => stages)];
}
