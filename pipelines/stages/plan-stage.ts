// Plans one stage, for the runner and the streams alike.
import type { Batch } from "../../src/features/batch.js";
import { DatumflowError, placed } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Notes } from "../../src/features/notes.js";
import {
  isUserStage,
  type AnyApply,
  type AnyStage,
  type PlanContext,
  type StagePlan,
} from "../../src/features/stage.js";
import { straightLayer } from "../../src/geometry/chording.js";
import { blocking } from "../abort.js";
import { applyStage } from "./apply-stage.js";
import { planCurves, startStage, type CurvePlan } from "./curves.js";

/** More than a chunk of ordinary features holds. */
const HUGE_BATCH_VERTICES = 150_000;

/** The features at one point of a pipeline, as a stage may look at them while it is planned. */
export interface Source {
  readonly layer: Layer;
  sample(): Promise<readonly Batch[]>;
  scan(): AsyncIterable<Batch>;
}

export interface PlannedStage {
  readonly stage: AnyStage;
  readonly plan: StagePlan<unknown>;
  readonly curves: CurvePlan;
  /** Starts the stage in this thread. */
  readonly start: () => Promise<AnyApply>;
  /** The features as they leave the stage. */
  readonly source: Source;
}

function nothingToMove(): DatumflowError {
  const remedy = "For CSV, name the coordinate columns with --x and --y, or --wkt.";
  return new DatumflowError({ code: "no-geometry", reason: "The input has no coordinates to transform.", remedy });
}

export async function planStage(
  stage: AnyStage,
  options: unknown,
  source: Source,
  context: Notes & Pick<PlanContext, "baseDir" | "gridDirs" | "withTable">,
): Promise<PlannedStage> {
  let plan: StagePlan<unknown>;
  try {
    plan = await stage.plan(options, {
      ...context,
      layer: !isUserStage(stage) && stage.curves ? source.layer : straightLayer(source.layer),
      sample: () => source.sample(),
      scan: () => source.scan(),
    });
    if (source.layer.geometryType === NULL_GEOMETRY && plan.layer.changed.xy) throw nothingToMove();
  } catch (error) {
    throw placed(error, (fault) => ({ stage: fault.stage ?? stage.name }));
  }
  const curves = planCurves(source.layer, plan.layer);
  const start = (): Promise<AnyApply> => startStage(stage, plan.params, curves);
  // What goes wrong with a feature here is reported when it comes by again in the run.
  const rehearsal = async (): Promise<(batch: Batch) => Batch | Promise<Batch>> => {
    const apply = await start();
    return (batch) => {
      const work = (): Batch | Promise<Batch> => applyStage(stage.name, apply, batch, new Ledger());
      return batch.geometries.xy.length / 2 > HUGE_BATCH_VERTICES ? blocking(work) : work();
    };
  };
  const next: Source = {
    layer: plan.layer,
    async sample() {
      const apply = await rehearsal();
      const batches: Batch[] = [];
      for (const batch of await source.sample()) batches.push(await apply(batch));
      return batches;
    },
    async *scan() {
      const apply = await rehearsal();
      for await (const batch of source.scan()) yield apply(batch);
    },
  };
  return { stage, plan, curves, start, source: next };
}
