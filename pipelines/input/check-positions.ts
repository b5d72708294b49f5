// Checks that an input's coordinates fit its CRS before any stage runs: a mere change of format would pass a mistake on.
import { toGeodeticByFormulae } from "../../src/crs/conversion.js";
import type { Crs } from "../../src/crs/model.js";
import { checkAxisColumns } from "../../src/crs/operations/axis-columns.js";
import { withZoneArea } from "../../src/crs/checks/diagnose.js";
import { misplacement } from "../../src/crs/checks/footprint.js";
import { DatumflowError } from "../../src/features/errors.js";
import { firstVertex } from "../../src/features/geometries.js";
import type { Warn } from "../../src/features/ledger.js";
import { isUserStage, type AnyStage } from "../../src/features/stage.js";
import type { Operation } from "../../src/geodesy/operation.js";
import { sampledVertices } from "../../transforms/reproject/systems.js";
import { NOT_DEGREES } from "./beyond-degrees.js";
import type { Source } from "../stages/plan-stage.js";

/** These stages make the same checks themselves, for every vertex. */
const DIAGNOSING = ["reproject", "project", "datum-shift"];

export async function checkPositions(
  source: Source,
  stages: readonly (readonly [AnyStage, { readonly areaCheck?: boolean }])[],
  warn: Warn,
): Promise<void> {
  const at = stages.findIndex(([{ name }]) => DIAGNOSING.includes(name));
  const before = at < 0 ? stages : stages.slice(0, at);
  // Such a stage may be there to mend the coordinates.
  if (before.some(([stage]) => stage.name === "affine" || isUserStage(stage))) return;
  await checkColumns(source, at < 0 || stages[at][1].areaCheck !== false, warn);
  const system = at < 0 ? await computable(source.layer.crs) : undefined;
  const problem = system && (await misplacement(system.crs, await sampledVertices(source)));
  if (!problem) return;
  const code = system.crs.kind === "geographic" && problem.isOutOfRange ? NOT_DEGREES.code : problem.code;
  warn(code, `${problem.reason} ${problem.remedy}`);
}

/** Whether a table's column X is the easting. Without `areaCheck` it only warns. */
export async function checkColumns(source: Source, areaCheck: boolean, warn: Warn): Promise<void> {
  const { crs, axisColumns } = source.layer;
  const system = axisColumns && crs?.kind === "projected" ? await computable(crs) : undefined;
  if (!axisColumns || !system) return;
  const first = (await source.sample()).at(0);
  const firstFeature = first?.rows[0] === 0 && firstVertex(first.geometries, 1) > 0 ? 1 : undefined;
  checkAxisColumns(axisColumns, { ...system, areaCheck, vertices: await sampledVertices(source), firstFeature }, warn);
}

/** A system that we cannot compute is not checked: it still passes from one format to another. */
async function computable(stated: Crs | undefined): Promise<{ crs: Crs; toGeodetic: Operation } | undefined> {
  if (!stated) return undefined;
  const crs = withZoneArea(stated);
  try {
    // Without patches, which nothing would use again where the swapped axes lead.
    return { crs, toGeodetic: await toGeodeticByFormulae(crs) };
  } catch (error) {
    if (error instanceof DatumflowError) return undefined;
    throw error;
  }
}
