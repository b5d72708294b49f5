import { appendedFields } from "../../src/features/layer.js";
import { warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import { packageNative, warnOfLeftBehind } from "../../src/formats/geopackage/native.js";
import type { Assembler, Encode, Writer } from "../../src/formats/writer.js";
import { planLayer, type Plan } from "../typed-table/plan.js";
import { rowEncoder, type Shapes } from "../typed-table/rows.js";
import { fieldCopier } from "./copied-fields.js";
import { blobWriter } from "./geometry.js";
import { looksLikeNumber } from "./layout.js";
import { partEncoder, planPart, type PartPlan } from "./rewrite/encoder.js";

interface TablePlan extends Plan {
  /** Where the fields of a GeoPackage's rows are intact: how many. */
  readonly copiedFields: number | undefined;
}

function tableEncoder(plan: TablePlan): Encode<Shapes> {
  const copier = plan.copiedFields === undefined ? undefined : fieldCopier(plan.fields, plan.copiedFields);
  return rowEncoder(plan, blobWriter(plan.dimensions), looksLikeNumber, copier);
}

export const writer: Writer<TablePlan | PartPlan, Shapes> = {
  plan(context) {
    const { layer, warn } = context;
    if (layer.document) return planPart(planLayer(context), layer, layer.document.path);
    warnOfFieldNotes(layer, warn);
    warnOfLeftBehind(layer, warn);
    const added = packageNative(layer) && !layer.isMerged && !layer.openFields ? appendedFields(layer) : undefined;
    return { ...planLayer(context), copiedFields: added && layer.fields.length - added.length };
  },
  takesAddedFields: true,
  encoder: (plan) => ("source" in plan ? partEncoder(plan) : tableEncoder(plan)),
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
