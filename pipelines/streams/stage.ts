import { resolve } from "node:path";
import { Transform, type TransformCallback } from "node:stream";
import { placed } from "../../src/features/errors.js";
import { Ledger } from "../../src/features/ledger.js";
import type { AnyApply, OperationReport } from "../../src/features/stage.js";
import type { StageName } from "../../transforms/index.js";
import type { ReprojectOptions } from "../../transforms/reproject.js";
import { checkConfig } from "../config/check.js";
import type { OptionsOf } from "../config/program-types.js";
import { CustomStage, listOf, type StageConfig } from "../config/types.js";
import { loadStage } from "../stages/load-stage.js";
import { placeInFile } from "../input/position.js";
import { tableOpener } from "../input/tables.js";
import { applyStage } from "../stages/apply-stage.js";
import { planStage } from "../stages/plan-stage.js";
import { badArgument, checkOptions } from "./arguments.js";
import { asFeatureBatch, FeatureBatch, StreamLog, type Origin, type StreamOptions } from "./feature-batch.js";

interface StreamSettings extends StreamOptions {
  readonly gridDir?: string | string[];
}

export interface StageStreamOptions extends StreamSettings {
  /** The stage's own options, as in a config. */
  readonly [option: string]: unknown;
}

interface Started {
  readonly name: string;
  readonly apply: AnyApply;
  readonly origin: Origin;
}

/** One stage as a stream. It is planned when the first batch arrives. */
export class StageStream extends Transform {
  /** The coordinate operations in use, with their accuracy; known once the first batch has passed. */
  readonly operations: OperationReport[] = [];
  /** What the summary of a run would say of this stage. */
  readonly notes: readonly string[];
  private readonly log: StreamLog;
  private readonly started = new WeakMap<Origin, Started>();

  /** @internal */
  constructor(
    private readonly entry: StageConfig,
    private readonly options: StreamSettings,
  ) {
    super({ objectMode: true, highWaterMark: 1 });
    this.log = new StreamLog(options);
    this.notes = this.log.notes;
  }

  override _transform(item: unknown, _encoding: BufferEncoding, done: TransformCallback): void {
    this.pass(item).then((batch) => done(null, batch), done);
  }

  private async pass(item: unknown): Promise<FeatureBatch> {
    const { origin, batch, offset } = asFeatureBatch(item);
    const ledger = new Ledger();
    let next: FeatureBatch;
    try {
      const started = this.started.get(origin) ?? (await this.start(origin));
      next = new FeatureBatch(started.origin, await applyStage(started.name, started.apply, batch, ledger), offset);
    } catch (error) {
      throw placed(error, (fault) => placeInFile(offset, fault));
    }
    this.log.settle(ledger, batch, offset);
    return next;
  }

  private async start(origin: Origin): Promise<Started> {
    const { stages = [] } = await checkConfig({ input: "-", stages: [this.entry], output: "-" });
    const [stage, options] = await loadStage(stages[0]);
    const gridDirs = listOf(this.options.gridDir).map((dir) => resolve(dir));
    const { warn, say } = this.log;
    const { plan, source, start } = await planStage(stage, options, origin, {
      warn,
      say,
      baseDir: process.cwd(),
      gridDirs,
      withTable: tableOpener(process.cwd(), this.log),
    });
    this.operations.push(...(plan.operations ?? []));
    const started = {
      name: stage.name,
      apply: await start(),
      origin: { ...source, files: origin.files },
    };
    this.started.set(origin, started);
    return started;
  }
}

type Call<Name extends StageName, Words extends string> =
  object extends OptionsOf<Name>
    ? [name: Name, options?: OptionsOf<Name, Words> & StreamSettings]
    : [name: Name, options: OptionsOf<Name, Words> & StreamSettings];

type IsUnion<Member, All = Member> = Member extends unknown ? ([All] extends [Member] ? false : true) : never;

/** Never for one fixed text, which the other signatures check. */
type Computed<Which> = string extends Which
  ? unknown
  : [Which] extends [CustomStage]
    ? unknown
    : [Which] extends [StageName | CustomStage]
      ? true extends IsUnion<Which>
        ? unknown
        : never
      : never;

/** A built-in stage as a stream. */
export function stage<Words extends string = never>(
  ...call: { [Name in StageName]: Call<Name, Words> }[StageName]
): StageStream;
/** With options whose keys are known only when the program runs. */
export function stage<Options extends StageStreamOptions>(
  name: StageName,
  options: Options & (string extends keyof Options ? unknown : never),
): StageStream;
/** A stage from `defineStage`, or a built-in one whose name is known only when the program runs. */
export function stage<Which extends string | CustomStage>(
  which: Which & Computed<Which>,
  options?: StageStreamOptions,
): StageStream;
export function stage(which: string | CustomStage, options: StreamSettings = {}): StageStream {
  if (typeof which !== "string" && !(which instanceof CustomStage)) {
    throw badArgument(
      "stage() was given no stage.",
      'Give a name, as in stage("clip", options), or what defineStage() gave.',
    );
  }
  checkOptions("stage", options);
  const { onWarning, onReject, gridDir, ...own } = options;
  return new StageStream(typeof which === "string" ? { [which]: own } : which, options);
}

export function reproject(options: ReprojectOptions & StreamSettings): StageStream {
  checkOptions("reproject", options);
  return stage("reproject", options);
}
