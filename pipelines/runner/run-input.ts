// Runs one planned input, publishes its own outputs, and fills in its report.
import { chordingOf } from "../../src/geometry/chording.js";
import { isBeyondDegrees, NOT_DEGREES } from "../input/beyond-degrees.js";
import { allStages, branchOf, layerFor, sampleFor, type PlannedInput } from "../input/planned-input.js";
import type { InputSpec } from "../job/model.js";
import { OpenOutput, planOutput, type PlannedOutput } from "../output/output.js";
import { Rejects } from "../output/rejects.js";
import { encoderPlan } from "../output/start-encoder.js";
import { shownPath } from "../files/paths.js";
import { addWarnings, notesInto } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import type { ChunkPlan } from "../threads/messages.js";
import type { RunContext } from "./context.js";
import { finishOutputs, publishOutputs, recordDryRun } from "./publish.js";
import { pump } from "./pump.js";
import type { Totals } from "./tally.js";
import { checkEnough } from "./expectations.js";

/** An output that merges several inputs, with its plan for this one. In a dry run it is not open. */
export interface SharedOutput {
  readonly plan: PlannedOutput;
  readonly open?: OpenOutput;
}

/** `report` is filled in step by step, so that after a failure it still tells what was planned and published. */
export async function runInput(
  spec: InputSpec,
  planned: PlannedInput,
  shared: readonly SharedOutput[],
  report: InputReport,
  context: RunContext,
): Promise<void> {
  addWarnings(report.warnings, spec.warnings ?? []);
  const plans: PlannedOutput[] = [];
  for (const output of spec.outputs) {
    plans.push(
      await planOutput(output, layerFor(planned, output), planned.input.files, notesInto(report), spec.outputs, () =>
        sampleFor(planned, output),
      ),
    );
  }
  if (context.settings.dryRun) return recordDryRun(spec.outputs, [report]);

  const own: OpenOutput[] = [];
  const rejects = new Rejects();
  try {
    for (const plan of plans) own.push(await OpenOutput.begin(plan, { spareStagings: context.spareStagings }));
    const outputs = [...own, ...shared.flatMap(({ open }) => open ?? [])];
    const chunkPlan = chunkPlanOf(spec, planned, [...plans, ...shared.map(({ plan }) => plan)]);
    const totals = await pump(spec, planned, chunkPlan, outputs, rejects, context);
    // The parts of a document are counted together, when all have run.
    if (!spec.asDocument || shared.length === 0) checkEnough(totals.counts.written, context.settings.expect);
    await finishOutputs(own, planned.input.stamps, report, context);
    // The rejects come first: no output may stand without a record of the features that it lacks.
    if (spec.rejects?.shared) context.sharedRejects.set(spec, rejects);
    else if (spec.rejects) await Rejects.publish(spec.rejects.path, [rejects]);
    await publishOutputs(own, [report]);
    recordTotals(report, totals, planned);
    if (spec.rejects && rejects.first.length)
      report.rejects = { path: shownPath(spec.rejects.path), first: rejects.first };
  } finally {
    if (!context.sharedRejects.has(spec)) rejects.discard();
    for (const output of own) await output.close();
  }
}

function chunkPlanOf(spec: InputSpec, planned: PlannedInput, outputs: readonly PlannedOutput[]): ChunkPlan {
  return {
    format: planned.input.format,
    decoderParams: planned.input.opened.decoderParams,
    stages: allStages(planned).map(({ stage: { name }, plan: { params }, curves, branch }) => ({
      name,
      params,
      curves,
      branch,
    })),
    branches: planned.branches.length,
    outputs: outputs.map(({ output, encoderParams }) => ({
      ...encoderPlan(output.format, encoderParams, layerFor(planned, output)),
      branch: branchOf(planned, output),
    })),
    rejectChording: chordingOf(planned.input.layer),
    skipRejects: spec.rejects !== undefined,
  };
}

function recordTotals(report: InputReport, { warnings, ...totals }: Totals, { layer }: PlannedInput): void {
  Object.assign(report, totals, { status: totals.counts.rejected ? "done-with-rejects" : "done" });
  addWarnings(report.warnings, warnings);
  // A change of format alone has checked only a sample of the coordinates so far.
  const isKnown = report.warnings.some(({ code }) => code === NOT_DEGREES.code);
  if (!isKnown && isBeyondDegrees(layer.crs, totals.targetExtent)) addWarnings(report.warnings, [NOT_DEGREES]);
}
