import type { z } from "zod";
import type { Batch } from "./batch.js";
import type { Layer } from "./layer.js";
import type { Ledger, Range, Warn } from "./ledger.js";

/** Schemas are functions of zod, so that it is loaded only when there is a config to check. */
export type Zod = typeof z;

/** What a stage may know and say while it is planned, in the main thread, once per input. */
export interface PlanContext {
  /** The features as they reach this stage. */
  readonly layer: Layer;
  /** The folder against which the paths in the options are resolved. */
  readonly baseDir: string;
  /** The job's `gridDir`s, as absolute paths. */
  readonly gridDirs: readonly string[];
  /** Some thousands of features from all over the input, as they reach this stage; the same ones in every run. */
  sample(): Promise<readonly Batch[]>;
  /** Every feature as it reaches this stage. It reads the input again; a batch is valid until the next. */
  scan(): AsyncIterable<Batch>;
  /** Opens another dataset, by the keys of an input, for as long as `use` takes. Only a job and a stream can. */
  readonly withTable?: <Result>(
    input: { path: string },
    use: (table: TableSource) => Promise<Result>,
  ) => Promise<Result>;
  readonly warn: Warn;
  /** Adds a line to the run's summary and report. */
  readonly say: (line: string) => void;
}

export type TableSource = Pick<PlanContext, "layer" | "sample" | "scan"> & { readonly files: readonly string[] };

/** One coordinate operation, as the summary and the report state it. */
export interface OperationReport {
  /** Such as "EPSG:15948"; null for the user's own parameters or grid. */
  readonly code: string | null;
  readonly name: string;
  /** In metres; null when unknown. */
  readonly accuracy: number | null;
  /** The runner adds each file's SHA-256. */
  readonly grids?: readonly string[];
}

export interface StagePlan<Params> {
  /** The features as they leave this stage. */
  readonly layer: Layer;
  /** All that `start` needs, as plain data: it is copied to each worker thread. */
  readonly params: Params;
  readonly operations?: readonly OperationReport[];
  /** Other files on which the result depends, for `skipUnchanged`. */
  readonly files?: readonly string[];
  /** Runs after the last feature, with the ranges that the stage observed. What it returns goes into the report. */
  conclude?(ranges: ReadonlyMap<string, Range>): Record<string, unknown> | undefined;
}

/**
 * Changes a batch in place, or returns another with the same features in the same order. Features leave only through
 * the ledger. The result for a feature never depends on the others in its batch.
 */
export type Apply = (batch: Batch, ledger: Ledger) => Batch | undefined;

export interface Stage<Options = unknown, Params = unknown> {
  readonly name: string;
  readonly summary: string;
  options(zod: Zod): z.ZodType<Options>;
  /** Whether it only moves or checks vertices, so that a document can go through it. False if absent. */
  suitsDocuments?(options: Options): boolean;
  /**
   * What it does with arcs. If absent it needs straight edges, and the features have chords from here on.
   * "inspects": it changes no geometry and is shown chords, while the features keep their arcs.
   * "moves": it moves each vertex, and arcs that would not stay circular are divided first.
   * "keeps": it gets the arcs as they are.
   */
  readonly curves?: "inspects" | "moves" | "keeps";
  /** Everything that can fail without reading all features fails here. */
  plan(options: Options, context: PlanContext): StagePlan<Params> | Promise<StagePlan<Params>>;
  /** Runs once per input in each thread. */
  start(params: Params): Apply | Promise<Apply>;
}

/** A stage that runs a function of the user's. It may be async, and may give several features that share a row. */
export interface UserStage<Options = unknown, Params = unknown> extends Omit<
  Stage<Options, Params>,
  "start" | "curves"
> {
  readonly isUsersOwn: true;
  start(params: Params): AsyncApply | Promise<AsyncApply>;
}

export type AsyncApply = (batch: Batch, ledger: Ledger) => Promise<Batch>;
export type AnyApply = (batch: Batch, ledger: Ledger) => ReturnType<Apply | AsyncApply>;
export type AnyStage = Stage | UserStage;

export function isUserStage(stage: AnyStage): stage is UserStage {
  return "isUsersOwn" in stage;
}

export function builtInStage<Options, Params>(stage: Stage<Options, Params>): Stage<Options, Params> {
  return stage;
}
