import type { Writer } from "../../src/formats/writer.js";
import { rowEncoder, type Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { FileAssembler } from "./assembler.js";
import { propertyCopier } from "./features.js";
import { writeFeatureStart } from "./geometry.js";
import { planFile, type FilePlan } from "./plan.js";

export const writer: Writer<FilePlan, Summary> = {
  plan: planFile,
  encoder: (plan) =>
    rowEncoder(plan, writeFeatureStart, undefined, plan.copies ? propertyCopier(plan.fields) : undefined),
  assembler: async (plan, destination, context) =>
    new FileAssembler(plan, new Table(plan, await destination.scratch()), destination, context),
};
