import { z } from "zod";
import { applyStage } from "../../pipelines/stages/apply-stage.js";
import { planStage } from "../../pipelines/stages/plan-stage.js";
import { parseCrs } from "../../src/crs/parse.js";
import { UNCHANGED } from "../../src/features/layer.js";
import { Ledger } from "../../src/features/ledger.js";
import { fromFeatures, toFeatures } from "../../src/features/plain.js";

export const feature = (geometry, properties = {}) => ({ type: "Feature", properties, geometry });
export const pointFeature = (coordinates, properties = {}) => feature({ type: "Point", coordinates }, properties);

/** Checks the options, plans the stage and applies it to plain features, as the runner would. */
export async function runStage(stage, options, features, context = {}) {
  const { crs, epoch, baseDir = process.cwd(), gridDirs = [] } = context;
  const system = typeof crs === "string" ? parseCrs(crs) : crs;
  const layer = { name: "test", crs: system, epoch, fields: [], openFields: true, changed: UNCHANGED };
  const source = {
    layer: { ...layer, ...context.layer },
    sample: async () => [fromFeatures(features)],
    scan: async function* () {
      yield fromFeatures(features);
    },
  };
  const [warnings, said, ledger] = [[], [], new Ledger()];
  const notes = { warn: (code, message) => warnings.push({ code, message }), say: (line) => said.push(line) };
  const { plan } = await planStage(stage, stage.options(z).parse(options), source, { ...notes, baseDir, gridDirs });
  const apply = await stage.start(structuredClone(plan.params));
  const batch = applyStage(stage.name, apply, fromFeatures(features), ledger);
  const details = plan.conclude?.(ledger.ranges);
  return {
    features: toFeatures(batch),
    layer: plan.layer,
    plan,
    rejected: [...ledger.rejected].map(([row, fault]) => ({ row, ...fault })),
    filtered: [...ledger.filtered],
    warnings: [...warnings, ...ledger.warnings.values()],
    said,
    details,
  };
}
