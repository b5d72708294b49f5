// Runs one planned input, and publishes its own outputs.
import { throwIfAborted } from "../abort.js";
import { isBeyondDegrees, NOT_DEGREES } from "../input/beyond-degrees.js";
import { CustomStage } from "../config/types.js";
import { warnIfEmptied } from "../output/emptied-output.js";
import { shownPath, statOf } from "../files/paths.js";
import { checkUnchanged } from "../files/stamps.js";
import type { InputSpec } from "../job/model.js";
import { OpenOutput, planOutput, type PlannedOutput } from "../output/output.js";
import type { PlannedInput } from "../input/planned-input.js";
import type { Planning } from "./plan-input.js";
import { pump, type Course, type Totals } from "./pump.js";
import { Rejects } from "../output/rejects.js";
import { addWarnings, notesInto } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import { chunkProcessor, type ChunkPlan } from "./run-chunk.js";
import type { Workers } from "../threads/workers.js";

/** What all the units of a run share. */
export interface Session extends Planning {
  readonly workers: Workers;
  /** Takes the rejects that go into one file with those of the other inputs. */
  readonly sharedRejects: Map<InputSpec, Rejects>;
  readonly advanced: (spec: InputSpec, share: number, features: number) => void;
}

export interface InputRun {
  readonly spec: InputSpec;
  readonly planned: PlannedInput;
  readonly report: InputReport;
  /** The outputs that it shares with other inputs; in a dry run they are not open. */
  readonly merged: readonly (readonly [PlannedOutput, OpenOutput?])[];
}

async function transfer(course: Course, plan: ChunkPlan, { workers, settings }: Session): Promise<Totals> {
  const { input, stages } = course.planned;
  const bytes = input.files.reduce((sum, file) => sum + (statOf(file)?.size ?? 0), 0);
  const here = await chunkProcessor(
    plan,
    stages.map(({ stage }) => stage),
  );
  // A user's function cannot be sent to another thread.
  if (settings.stages.some((stage) => stage instanceof CustomStage)) return pump(course, here, 1);
  return workers.share(bytes, plan, here, (process, window) => pump(course, process, window));
}

function chunkPlanOf({ spec, planned }: InputRun, outputs: readonly PlannedOutput[]): ChunkPlan {
  return {
    format: planned.input.format,
    decoderParams: planned.input.opened.decoderParams,
    stages: planned.stages.map(({ stage, plan }) => ({ name: stage.name, params: plan.params })),
    outputs: outputs.map(({ output, encoderParams }) => ({ format: output.format, encoderParams })),
    skipRejects: spec.rejects !== undefined,
  };
}

export async function runInput(run: InputRun, session: Session): Promise<void> {
  const { spec, planned, report, merged } = run;
  const { settings, signal } = session;
  const plans: PlannedOutput[] = [];
  addWarnings(report.warnings, spec.warnings ?? []);
  for (const output of spec.outputs) {
    plans.push(await planOutput(output, planned.layer, planned.input.files, notesInto(report), spec.outputs));
  }
  if (settings.dryRun) {
    report.outputs = spec.outputs.map(({ path, format }) => ({ path: shownPath(path), format, files: [] }));
    return;
  }

  const own: OpenOutput[] = [];
  const rejects = new Rejects();
  try {
    for (const plan of plans) own.push(await OpenOutput.begin(plan));
    const outputs = [...own, ...merged.flatMap(([, open]) => open ?? [])];
    const advanced = (share: number, features: number): void => session.advanced(spec, share, features);
    const chunkPlan = chunkPlanOf(run, [...plans, ...merged.map(([plan]) => plan)]);
    const course = { planned, outputs, rejects, settings, signal, advanced };
    const { warnings, ...totals } = await transfer(course, chunkPlan, session);
    // Finishing may send a file into a pipe, and may take long, so the input is checked on both sides of it.
    checkUnchanged(planned.input.stamps);
    for (const output of own) await output.finish();
    if (totals.counts.written === 0) for (const output of own) await warnIfEmptied(output, notesInto(report).warn);
    checkUnchanged(planned.input.stamps);
    throwIfAborted(signal);
    // The rejects come first: no output may stand without the features that it lacks.
    if (spec.rejects?.shared) session.sharedRejects.set(spec, rejects);
    else if (spec.rejects) await Rejects.publish(spec.rejects.path, [rejects]);
    for (const open of own) {
      const { path, format } = open.output;
      report.outputs.push({ path: shownPath(path), format, files: (await open.publish()).map(shownPath) });
    }
    Object.assign(report, totals, { status: totals.counts.rejected ? "done-with-rejects" : "done" });
    if (spec.rejects && rejects.first.length)
      report.rejects = { path: shownPath(spec.rejects.path), first: rejects.first };
    addWarnings(report.warnings, warnings);
    // A change of format alone checks only a sample of the coordinates.
    const isKnown = report.warnings.some(({ code }) => code === NOT_DEGREES.code);
    if (!isKnown && isBeyondDegrees(planned.layer.crs, totals.targetExtent))
      addWarnings(report.warnings, [NOT_DEGREES]);
  } finally {
    if (!session.sharedRejects.has(spec)) rejects.discard();
    for (const output of own) await output.close();
  }
}
