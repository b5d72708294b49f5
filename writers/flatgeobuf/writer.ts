import { DatumflowError } from "../../src/features/errors.js";
import { withRowsMoved } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import { DEFAULT_NODE_SIZE } from "../../src/formats/flatgeobuf/schema.js";
import type { OutputFile, WriteContext, Writer } from "../../src/formats/writer.js";
import { planLayer, type Plan } from "../typed-table/plan.js";
import { rowEncoder, type Summary } from "../typed-table/rows.js";
import { Table } from "../typed-table/table.js";
import { FeatureWriter, propertyCopier } from "./features.js";
import { writeFeatureStart } from "./geometry.js";
import { encodeHeader } from "./header.js";
import { Outlines } from "./outlines.js";

const NO_INDEX = "--no-index (config: index: false)";

interface FilePlan extends Plan {
  /** Whether the features' properties are copied from a FlatGeobuf. */
  readonly copies: boolean;
}

export const writer: Writer<FilePlan, Summary> = {
  plan(context) {
    const { layer, options } = context;
    const plan = planLayer(options.index === false ? context : { ...context, layer: withRowsMoved(layer) });
    return { ...plan, copies: Boolean(plan.native?.hasFixedTypes) && !layer.changed.properties && !layer.openFields };
  },
  encoder: (plan) =>
    rowEncoder(plan, writeFeatureStart, undefined, plan.copies ? propertyCopier(plan.fields) : undefined),
  async assembler(plan, destination, context) {
    const table = new Table(plan, await destination.scratch());
    const outlines = new Outlines();
    return {
      add(encoded) {
        if (plan.index !== false) outlines.add(encoded.bytes[0], encoded.meta.count);
        return table.add(encoded);
      },
      finish: async () => writeFile(table, outlines, plan.copies, await destination.create(), context),
    };
  },
};

/** Features without a geometry are never dropped for the sake of the index. */
function takesIndex({ plan, count, boxCount }: Table, warn: Warn): boolean {
  if (plan.index === false || count === 0) return false;
  if (boxCount === count) return true;
  const reason = `FlatGeobuf's index cannot hold features without a geometry, of which there are ${count - boxCount}.`;
  if (plan.index) {
    const remedy = `Keep them with ${NO_INDEX}, or leave them out with a filter stage.`;
    throw new DatumflowError({ code: "null-geometry", reason, remedy });
  }
  warn("index-omitted", `${reason} All features were written, in order and with no index, as with ${NO_INDEX}.`);
  return false;
}

async function writeFile(
  table: Table,
  outlines: Outlines,
  copies: boolean,
  file: OutputFile,
  { warn, say }: WriteContext,
): Promise<void> {
  const isIndexed = takesIndex(table, warn);
  const columns = table.columns({ stored: false }, warn);
  await file.append(encodeHeader(table, columns, isIndexed ? DEFAULT_NODE_SIZE : 0));
  const features = new FeatureWriter(table, columns, file, copies);
  if (isIndexed) {
    await (await import("./spatial-index.js")).writeIndexed(table, outlines, features, file);
    if (table.count > 1) say(`FlatGeobuf's index reorders the features by place; ${NO_INDEX} keeps their order.`);
  } else {
    await table.rows.inOrder(features.write.bind(features), () => features.flush());
  }
  features.report(warn);
}
