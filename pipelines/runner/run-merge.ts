// Runs a group whose inputs share outputs. All are planned before the first is read, since those must suit them all.
import { DatumflowError } from "../../src/features/errors.js";
import { throwIfAborted } from "../abort.js";
import type { Stamp } from "../files/stamps.js";
import { inputLabel } from "../input/input.js";
import type { InputGroup, InputSpec } from "../job/model.js";
import { ingredientsOf } from "../job/state.js";
import { layerFor } from "../input/planned-input.js";
import type { Output } from "../output/model.js";
import { checkEnough } from "./expectations.js";
import type { NamedLayer } from "../output/merge-layers.js";
import { planMerged } from "../output/merged-output.js";
import { OpenOutput, type PlannedOutput } from "../output/output.js";
import type { Preview } from "../report/html/preview.js";
import { emptyReport, notesInto } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import type { RunContext } from "./context.js";
import { recordFailure, rethrowFrom } from "./failure.js";
import { planInput, previewInput } from "./plan-input.js";
import { finishOutputs, publishOutputs, recordDryRun } from "./publish.js";
import { runInput, type SharedOutput } from "./run-input.js";
import { compareWithLastRun, maySkip, type GroupResult } from "./skip-unchanged.js";

/** What is kept of an input's plan. The input is closed and opened again later, since there may be thousands. */
interface Member {
  /** By merged output. */
  readonly layers: readonly NamedLayer[];
  readonly files: readonly string[];
  readonly stamps: readonly Stamp[];
  readonly ingredients: unknown;
  readonly preview: Preview | null;
}

interface Merge {
  /** By input. */
  readonly plans: readonly PlannedOutput[];
  /** Absent in a dry run. */
  readonly open?: OpenOutput;
}

export async function runMerge(group: InputGroup, context: RunContext): Promise<GroupResult> {
  const reports = group.specs.map(({ input }) => emptyReport(inputLabel(input.path)));
  const { members, previews, errors } = await planMembers(group, reports, context);
  try {
    throwIfAborted(context.signal);
    if (errors.length) {
      errors.push(...(await runMembers(group, [], reports, context)));
      throw mergeFailed(group);
    }
    const ingredients = members.map((member) => member.ingredients);
    const { fingerprint, skipped } = await compareWithLastRun(group, ingredients, context);
    if (skipped) return { reports: skipped, errors, previews };
    const merges = await openMerges(group, members, reports, context);
    try {
      errors.push(...(await runMembers(group, merges, reports, context)));
      if (errors.length) throw mergeFailed(group);
      const outputs = merges.flatMap(({ open }) => open ?? []);
      const stamps = members.flatMap((member) => member.stamps);
      const written = reports.reduce((sum, { counts }) => sum + counts.written, 0);
      if (!context.settings.dryRun) checkEnough(written, context.settings.expect);
      await finishOutputs(outputs, stamps, reports[0], context);
      if (context.settings.dryRun) recordDryRun(group.merged, reports);
      else await publishOutputs(outputs, reports);
    } finally {
      await closeMerges(merges);
    }
    return { reports, errors, previews, fingerprint };
  } catch (error) {
    return { reports, errors: [...errors, recordFailure(error, reports, group, context)], previews };
  }
}

async function planMembers(
  group: InputGroup,
  reports: readonly InputReport[],
  context: RunContext,
): Promise<{ members: Member[]; previews: (Preview | null)[]; errors: unknown[] }> {
  const [members, previews, errors]: [Member[], (Preview | null)[], unknown[]] = [[], [], []];
  const needsIngredients = maySkip(group, context);
  for (const [index, spec] of group.specs.entries()) {
    try {
      const member = await planMember(spec, group.merged, needsIngredients, reports[index], context);
      members.push(member);
      previews.push(member.preview);
    } catch (error) {
      errors.push(recordFailure(error, [reports[index]], group, context));
      previews.push(null);
    }
  }
  return { members, previews, errors };
}

async function planMember(
  spec: InputSpec,
  merged: readonly Output[],
  needsIngredients: boolean,
  report: InputReport,
  context: RunContext,
): Promise<Member> {
  throwIfAborted(context.signal);
  const planned = await planInput(spec, merged, report, context);
  const { input } = planned;
  try {
    const preview = await previewInput(planned, context);
    const ingredients = needsIngredients ? await ingredientsOf(planned) : undefined;
    const layers = merged.map((output) => ({ file: report.path, layer: layerFor(planned, output) }));
    return { layers, files: input.files, stamps: input.stamps, ingredients, preview };
  } catch (error) {
    rethrowFrom(input, error);
  } finally {
    await input.close();
  }
}

async function openMerges(
  { merged }: InputGroup,
  members: readonly Member[],
  reports: readonly InputReport[],
  { settings }: RunContext,
): Promise<Merge[]> {
  const files = members.flatMap((member) => member.files);
  const merges: Merge[] = [];
  try {
    for (const [index, output] of merged.entries()) {
      const layers = members.map((member) => member.layers[index]);
      const plans = await planMerged(output, layers, files, notesInto(reports[0]), merged);
      merges.push({ plans, open: settings.dryRun ? undefined : await OpenOutput.begin(plans[0]) });
    }
    return merges;
  } catch (error) {
    await closeMerges(merges);
    throw error;
  }
}

/** Runs the inputs in order, and gives their errors. Once one has failed, the rest run only for their own outputs. */
async function runMembers(
  group: InputGroup,
  merges: readonly Merge[],
  reports: readonly InputReport[],
  context: RunContext,
): Promise<unknown[]> {
  const errors: unknown[] = [];
  for (const [index, spec] of group.specs.entries()) {
    if (reports[index].status === "failed") continue;
    const shared = errors.length ? [] : merges.map(({ plans, open }) => ({ plan: plans[index], open }));
    try {
      throwIfAborted(context.signal);
      if (shared.length || spec.outputs.length) await runMember(spec, shared, reports[index], context);
    } catch (error) {
      errors.push(recordFailure(error, [reports[index]], group, context));
    }
  }
  return errors;
}

async function runMember(
  spec: InputSpec,
  shared: readonly SharedOutput[],
  report: InputReport,
  context: RunContext,
): Promise<void> {
  for (const { plan, open } of shared) await open?.turnTo(plan);
  const merged = shared.map(({ plan }) => plan.output);
  const planned = await planInput(spec, merged, report, context);
  try {
    await runInput(spec, planned, shared, report, context);
  } catch (error) {
    rethrowFrom(planned.input, error);
  } finally {
    await planned.input.close();
  }
}

async function closeMerges(merges: readonly Merge[]): Promise<void> {
  for (const { open } of merges) await open?.close();
}

function mergeFailed({ specs: [{ asDocument }] }: InputGroup): DatumflowError {
  const [output, part] = asDocument ? ["output", "layer"] : ["merged output", "input"];
  const reason = `The ${output} was not written, because one of its ${part}s failed.`;
  return new DatumflowError({ code: "merge-failed", reason, remedy: `Mend that ${part}, and run again.` });
}
