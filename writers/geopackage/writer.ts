import { warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import { warnOfLeftBehind } from "../../src/formats/geopackage/native.js";
import type { Assembler, Writer } from "../../src/formats/writer.js";
import { planLayer, type Plan } from "../typed-table/plan.js";
import { rowEncoder, type Shapes } from "../typed-table/rows.js";
import { blobWriter } from "./geometry.js";
import { partEncoder, planPart, type PartPlan } from "./rewrite/encoder.js";

export const writer: Writer<Plan | PartPlan, Shapes> = {
  plan(context) {
    const { layer, warn } = context;
    if (layer.document) return planPart(planLayer(context), layer, layer.document.path);
    warnOfFieldNotes(layer, warn);
    warnOfLeftBehind(layer, warn);
    return planLayer(context);
  },
  takesAddedFields: true,
  encoder: (plan) => ("source" in plan ? partEncoder(plan) : rowEncoder(plan, blobWriter(plan.dimensions))),
  async assembler(plan, destination, context) {
    const assembler: Assembler<Shapes> =
      "source" in plan
        ? await (await import("./rewrite/assembler.js")).Rewriter.begin(plan, destination, context)
        : new (await import("./assembler.js")).PackageAssembler(destination, context);
    await assembler.turnTo?.(plan);
    return assembler;
  },
  // SQLite would apply an old file's log or journal to the new one.
  sidecars: (name) => ["wal", "shm", "journal"].map((suffix) => `${name}-${suffix}`),
};
