import { DatumflowError } from "../../src/features/errors.js";
import { withRowsMoved, type Layer } from "../../src/features/layer.js";
import type { Apply, Stage } from "../../src/features/stage.js";
import { containerNative } from "../../src/formats/typed-table/native.js";
import type { PlannedInput } from "../input/planned-input.js";
import { loadStage } from "../stages/load-stage.js";
import { checkPositions } from "../input/check-positions.js";
import { CustomStage, type InputConfig, type StageConfig } from "../config/types.js";
import { statOf } from "../files/paths.js";
import { checkUnchanged } from "../files/stamps.js";
import { Input } from "../input/input.js";
import type { Settings } from "../job/model.js";
import { notesInto, recordPlan } from "../report/input-record.js";
import type { InputReport } from "../report/model.js";
import { planStage, type PlannedStage } from "../stages/plan-stage.js";
import type { Notes } from "../../src/features/notes.js";

export interface Planning {
  readonly settings: Settings;
  readonly signal?: AbortSignal;
  /** Throws if a file that an input has drawn in, such as a sidecar, may not be read. */
  readonly admit?: (path: string) => void;
}

/** Takes the check points through the stages that move coordinates, and past those that select or reshape. */
async function checkPoints(
  settings: Settings,
  source: Layer,
  stages: readonly PlannedStage[],
  notes: Notes,
): Promise<void> {
  const { runCheckpoints } = await import("../../transforms/reproject/checkpoints.js");
  const layers = [source, ...stages.map(({ plan }) => plan.layer)];
  const moving = stages.filter(({ plan }, index) => plan.layer.crs !== layers[index].crs || plan.operations?.length);
  const applies = await Promise.all(moving.map(async ({ stage, plan }) => stage.start(plan.params)));
  const { crs } = layers[stages.length];
  if (!crs) {
    const reason = "Check points cannot be judged in an unknown CRS.";
    throw new DatumflowError({ code: "missing-crs", reason, remedy: "Give the input's `crs`." });
  }
  const applyAll: Apply = (batch, ledger) => applies.reduce((next, apply) => apply(next, ledger) ?? next, batch);
  runCheckpoints(settings.checkpoints, applyAll, crs, notes.say);
}

/** A delivery has such tables beside its layers, and they must not fail the conversion of the whole. */
function isAttributeTable({ format, layer }: Input): boolean {
  return format === "geopackage" && containerNative(layer)?.geometryColumn === undefined;
}

function noteMetadata({ format, files, label }: Input, { say }: Notes): void {
  if (format === "shapefile" && statOf(`${files[0]}.xml`)) say(`The metadata in ${label}.xml is not carried over.`);
}

/** Opens the input and plans its stages, for as long as `use` takes. What they have to say goes into `report`. */
export async function withPlannedInput<T>(
  config: InputConfig,
  { settings, signal, admit }: Planning,
  report: InputReport,
  use: (planned: PlannedInput) => Promise<T>,
): Promise<T> {
  const notes = notesInto(report);
  const { baseDir, gridDirs } = settings;
  if (config.layer !== undefined) report.layer = config.layer;
  const input = await Input.open(config, notes, baseDir, signal);
  try {
    for (const file of input.opened.sidecars) admit?.(file);
    noteMetadata(input, notes);
    const stages: PlannedStage[] = [];
    let source = input.lenient();
    const loaded = await Promise.all(settings.stages.map(loadStage));
    await checkPositions(source, settings.stages, loaded, notes.warn);
    for (const [stage, options] of loaded) {
      const planned = await planStage(stage, options, source, { ...notes, baseDir, gridDirs }).catch(
        (error: unknown) => {
          if (!(error instanceof DatumflowError && error.code === "missing-crs" && isAttributeTable(input)))
            throw error;
          notes.say(`The table "${input.layer.name}" has no geometry, so \`${stage.name}\` leaves it as it is.`);
        },
      );
      if (!planned) continue;
      stages.push(planned);
      source = planned.source;
    }
    if (settings.checkpoints.length && !isAttributeTable(input))
      await checkPoints(settings, input.layer, stages, notes);
    await recordPlan(report, input, stages);
    return await use({ input, stages, layer: settings.skipsRejects ? withRowsMoved(source.layer) : source.layer });
  } catch (error) {
    // A file that is being rewritten looks damaged, but the remedy is another.
    checkUnchanged(input.stamps);
    throw error;
  } finally {
    await input.close();
  }
}
