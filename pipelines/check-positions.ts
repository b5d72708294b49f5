// A look at where an input lies in its own system, before any stage: also a change of format passes mistakes on.
import { conversionOf } from "../src/crs/operations/conversions.js";
import { checkAxisColumns } from "../src/crs/operations/axis-columns.js";
import { withZoneArea } from "../src/crs/operations/diagnose.js";
import { misplacement } from "../src/crs/operations/survey.js";
import { DatumflowError } from "../src/features/errors.js";
import { firstVertex } from "../src/features/geometries.js";
import type { Warn } from "../src/features/ledger.js";
import type { Stage } from "../src/features/stage.js";
import { sampledVertices } from "../transforms/reprojection/systems.js";
import { NOT_DEGREES } from "./beyond-degrees.js";
import { CustomStage, type StageConfig } from "./config/types.js";
import type { Source } from "./stages.js";

/** These make the diagnoses themselves, for every vertex. */
const DIAGNOSING = ["reproject", "project", "datum-shift"];

export async function checkPositions(
  source: Source,
  entries: readonly StageConfig[],
  stages: readonly (readonly [Stage, { readonly areaCheck?: boolean }])[],
  warn: Warn,
): Promise<void> {
  const { crs: stated, axisColumns } = source.layer;
  const at = stages.findIndex(([{ name }]) => DIAGNOSING.includes(name));
  const before = at < 0 ? stages : stages.slice(0, at);
  // Such a stage may be there to mend the coordinates.
  if (before.some(([{ name }], index) => name === "affine" || entries[index] instanceof CustomStage)) return;
  const columns = stated?.kind === "projected" ? axisColumns : undefined;
  if (!stated || (at >= 0 && !columns)) return;
  const crs = withZoneArea(stated);
  const toGeodetic = await conversionOf(crs).catch((error: unknown) => {
    // A system that we cannot compute still passes from one format to another.
    if (!(error instanceof DatumflowError)) throw error;
  });
  if (!toGeodetic) return;
  const vertices = await sampledVertices(source);
  const areaCheck = at < 0 || stages[at][1].areaCheck !== false;
  if (columns) {
    const first = (await source.sample()).at(0);
    const firstFeature = first?.rows[0] === 0 && firstVertex(first.geometries, 1) > 0 ? 1 : undefined;
    checkAxisColumns(columns, { crs, toGeodetic, areaCheck, vertices, firstFeature }, warn);
  }
  const problem = at < 0 ? await misplacement(crs, vertices) : undefined;
  if (!problem) return;
  const code = crs.kind === "geographic" && problem.isOutOfRange ? NOT_DEGREES.code : problem.code;
  warn(code, `${problem.reason} ${problem.remedy}`);
}
