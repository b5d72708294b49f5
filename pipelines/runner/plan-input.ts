// Opens an input, and carries its layer through the plans of the stages.
import { DatumflowError } from "../../src/features/errors.js";
import { withRowsMoved } from "../../src/features/layer.js";
import { isUserStage, type Apply } from "../../src/features/stage.js";
import type { Branch, PlannedInput, PlannedStages } from "../input/planned-input.js";
import { loadStage } from "../stages/load-stage.js";
import { checkPositions } from "../input/check-positions.js";
import { CustomStage, listOf, stageEntries, type StageConfig } from "../config/types.js";
import { statOf } from "../files/paths.js";
import { descriptorOf } from "../formats.js";
import { Input } from "../input/input.js";
import { tableOpener } from "../input/tables.js";
import type { InputSpec } from "../job/model.js";
import { notesInto, recordPlan } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import { planStage, type PlannedStage, type Source } from "../stages/plan-stage.js";
import type { Notes } from "../../src/features/notes.js";
import type { Preview } from "../report/html/preview.js";
import type { RunContext } from "./context.js";
import { rethrowFrom } from "./failure.js";
import { checkFields } from "./expectations.js";
import type { Output } from "../output/model.js";

type Loaded = Awaited<ReturnType<typeof loadStage>>;

/** The caller closes the input. What the reader and the stages have to say goes into `report`. */
export async function planInput(
  spec: InputSpec,
  merged: readonly Output[],
  report: InputReport,
  context: RunContext,
): Promise<PlannedInput> {
  const { settings, signal, admit } = context;
  const notes = notesInto(report);
  if (spec.input.layer !== undefined) report.layer = spec.input.layer;
  const input = await Input.open({ ...spec.input, asDocument: spec.asDocument }, notes, settings.baseDir, signal);
  try {
    for (const file of input.opened.sidecars) admit?.(file);
    noteMetadata(input, notes);
    const planned = await planAllStages(
      input,
      spec.stages ?? settings.stages,
      [...spec.outputs, ...merged],
      notes,
      context,
    );
    if (settings.checkpoints.length && !input.layer.isAttributeTable) await checkPoints(planned, notes, context);
    await recordPlan(report, planned, settings.omitsChecksums);
    return planned;
  } catch (error) {
    try {
      rethrowFrom(input, spec.asDocument && merged.length ? inPart(error, input.layer.name) : error);
    } finally {
      await input.close();
    }
  }
}

/** --from would also overrule what the document's other parts state. */
function inPart(error: unknown, name: string): unknown {
  if (!(error instanceof DatumflowError && error.code === "missing-crs" && error.fault.stage)) return error;
  const reason = `The layer "${name}" does not say which CRS it is in.`;
  const remedy = error.fault.remedy?.replace("--from (input.crs ", "--assume (input.assumeCrs ");
  return new DatumflowError({ ...error.fault, reason, remedy }, { cause: error });
}

/** What an HTML report draws of the input; null if the job has no such report. */
export async function previewInput(planned: PlannedInput, { settings }: RunContext): Promise<Preview | null> {
  if (!settings.previewedInputs) return null;
  const { previewOf } = await import("../report/html/preview.js");
  // An input that cannot be drawn may still be converted; if not, the run itself says why.
  return previewOf(planned, settings.previewedInputs).catch(() => null);
}

async function planAllStages(
  input: Input,
  entries: readonly StageConfig[],
  outputs: readonly Output[],
  notes: Notes,
  context: RunContext,
): Promise<PlannedInput> {
  const { expect } = context.settings;
  const branching = outputs.filter(({ stages }) => stages?.length);
  const source = input.lenient();
  const load = (list: readonly StageConfig[] = []): Promise<Loaded[]> => Promise.all(list.map(loadStage));
  const loaded = await load(entries);
  const loadedByBranch = await Promise.all(branching.map(({ stages }) => load(stages)));
  await checkPositions(source, [...loaded, ...(loadedByBranch.at(0) ?? [])], notes.warn);
  const shared = await planStages(loaded, source, notes, context);
  const trunk = shared.stages.at(-1)?.source ?? source;
  await checkFields(listOf(expect?.fields), source, trunk);
  const branches: Branch[] = [];
  for (const [index, output] of branching.entries()) {
    branches.push({ output, ...(await planStages(loadedByBranch[index], trunk, notes, context)) });
  }
  const hasCustomStage = stageEntries(entries, outputs).some((entry) => entry instanceof CustomStage);
  return { input, ...shared, branches, hasCustomStage };
}

async function planStages(
  loaded: readonly Loaded[],
  first: Source,
  notes: Notes,
  { settings: { baseDir, gridDirs, skipsRejects }, admit }: RunContext,
): Promise<PlannedStages> {
  const stages: PlannedStage[] = [];
  const withTable = tableOpener(baseDir, notes, admit);
  let source = first;
  for (const [stage, options] of loaded) {
    try {
      const planned = await planStage(stage, options, source, { ...notes, baseDir, gridDirs, withTable });
      stages.push(planned);
      source = planned.source;
    } catch (error) {
      // A table without geometry has no CRS. That must not fail the conversion of the layers beside it.
      if (!(error instanceof DatumflowError && error.code === "missing-crs" && first.layer.isAttributeTable))
        throw error;
      notes.say(`The table "${first.layer.name}" has no geometry, so \`${stage.name}\` leaves it as it is.`);
    }
  }
  return { stages, layer: skipsRejects ? withRowsMoved(source.layer) : source.layer };
}

/** Takes the check points through the stages that move coordinates, and past those that select or reshape. */
async function checkPoints({ input, stages }: PlannedInput, notes: Notes, { settings }: RunContext): Promise<void> {
  const { runCheckpoints } = await import("../../transforms/reproject/checkpoints.js");
  const layers = [input.layer, ...stages.map(({ plan }) => plan.layer)];
  const moving = stages.filter(({ plan }, index) => plan.layer.crs !== layers[index].crs || plan.operations?.length);
  const applies: Apply[] = [];
  for (const { stage, plan } of moving) if (!isUserStage(stage)) applies.push(await stage.start(plan.params));
  const { crs } = layers[stages.length];
  if (!crs) {
    const reason = "Check points cannot be judged in an unknown CRS.";
    throw new DatumflowError({ code: "missing-crs", reason, remedy: "Give the input's `crs`." });
  }
  const applyAll: Apply = (batch, ledger) => applies.reduce((next, apply) => apply(next, ledger) ?? next, batch);
  runCheckpoints(settings.checkpoints, applyAll, crs, notes.say);
}

function noteMetadata({ format, files, label }: Input, { say }: Notes): void {
  const suffix = descriptorOf(format).sidecars?.metadataSuffix;
  if (suffix && statOf(files[0] + suffix)) say(`The metadata in ${label}${suffix} is not carried over.`);
}
