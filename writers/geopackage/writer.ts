import { warnOfFieldNotes } from "../../src/formats/declared-fields.js";
import type { Writer } from "../../src/formats/writer.js";
import { planLayer, type Plan } from "../typed-table/plan.js";
import { rowEncoder, type Summary } from "../typed-table/rows.js";
import { blobWriter } from "./geometry.js";

export const writer: Writer<Plan, Summary> = {
  plan(context) {
    warnOfFieldNotes(context.layer, context.warn);
    return planLayer(context);
  },
  encoder: (plan) => rowEncoder(plan, blobWriter(plan.dimensions)),
  async assembler(plan, destination, context) {
    const assembler = new (await import("./assembler.js")).PackageAssembler(destination, context);
    await assembler.turnTo(plan);
    return assembler;
  },
  // SQLite would apply an old file's log or journal to the new one.
  sidecars: (name) => ["wal", "shm", "journal"].map((suffix) => `${name}-${suffix}`),
};
