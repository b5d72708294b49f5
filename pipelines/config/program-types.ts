// A config as a program writes it: each stage's options have the type of their declaration.
import type { StageName, StageOptions } from "../../transforms/index.js";
import type { CustomStage, InputsConfig, OutputConfig, PipelineConfig, WithCodes } from "./types.js";

/**
 * TypeScript forgets which word `"reject"` was once it is kept in a variable, and how long an array was. So `Words`,
 * which is inferred from the words that a call gives, admits any text where it is `string`, and else only the right ones.
 */
type Widened<Value, Words extends string> = Value extends string
  ? Value | (Words & (string extends Words ? unknown : never))
  : Value extends number
    ? number
    : Value extends boolean
      ? boolean
      : Value extends readonly (infer Item)[]
        ? readonly Widened<Item, Words>[]
        : Value extends object
          ? { [Key in keyof Value]: Widened<WithCodes<Value>[Key], Words> }
          : Value;

/** The options of the built-in stage `Name`. */
export type OptionsOf<Name extends StageName, Words extends string = never> = Widened<StageOptions<Name>, Words>;

/** An entry of `stages`. Its options are all optional, so that a `Record<string, unknown>` passes as it always has. */
export type StageEntry<Words extends string = string> =
  | { [Name in StageName]?: Partial<OptionsOf<Name, Words>> | null }
  | StageName
  | (Words & (string extends Words ? unknown : never))
  | CustomStage;

type OneOrMany<Item> = Item | Item[];

export type ProgramOutput<Words extends string = string> = Omit<OutputConfig, "stages"> & {
  /** What is done to the features of this output alone, after the job's stages. */
  stages?: StageEntry<Words>[];
};

export interface ProgramConfig<Words extends string = string> extends Omit<
  PipelineConfig,
  "input" | "stages" | "output"
> {
  input: OneOrMany<string | WithCodes<InputsConfig>>;
  stages?: StageEntry<Words>[];
  output: OneOrMany<string | ProgramOutput<Words>>;
}
