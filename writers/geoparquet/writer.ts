import { setImmediate as breathe } from "node:timers/promises";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { parquetNative, storedColumn, warnOfOldCoordinates } from "../../src/formats/geoparquet/native.js";
import { OPTIONAL } from "../../src/formats/geoparquet/schema.js";
import { SliceBuilder } from "../../src/formats/geoparquet/slice.js";
import { requireWebAssembly } from "../../src/formats/needs-webassembly.js";
import type { Assembler, Destination, OutputFile, WriteContext, Writer } from "../../src/formats/writer.js";
import { asBuffer } from "../../src/io/buffers.js";
import { Spool } from "../../src/io/spool.js";
import { planLayer } from "../typed-table/plan.js";
import { rowEnd } from "../typed-table/row-store.js";
import { Table } from "../typed-table/table.js";
import { fieldColumn, writeValue } from "./columns.js";
import { createEncoder, type Meta, type Plan } from "./encoder.js";
import { mergedFields, warnIfRetyped, type MergedField } from "./merge.js";
import { copyOf, Output } from "./output.js";
import { fitted } from "./traits.js";

export const writer: Writer<Plan, Meta> = {
  plan(context) {
    requireWebAssembly("Writing GeoParquet");
    const { layer, warn } = context;
    warnOfOldCoordinates(layer, warn);
    const isTable = layer.isAttributeTable === true || layer.geometryType === NULL_GEOMETRY;
    const isUnchanged = parquetNative(layer) !== undefined && !layer.changed.properties && !layer.openFields;
    const fields = mergedFields(layer);
    return {
      table: {
        ...planLayer({
          ...context,
          layer: { ...layer, fields, crs: undefined, crsText: undefined, members: undefined },
        }),
        keepsLongFractions: true,
      },
      hasGeometry: !isTable || layer.fields.length === 0,
      isCopy: isUnchanged && layer.fields.every((field) => storedColumn(field)),
    };
  },
  encoder: createEncoder,
  async assembler(plan, destination, context) {
    if (!plan.isCopy) return spoolingAssembler(plan, destination, context);
    const columns = plan.table.fields.flatMap((field) => copyOf(field) ?? []);
    const output = new Output(plan, context, () => destination.create(), columns);
    return { add: (encoded) => output.add(encoded), finish: () => output.finish() };
  },
};

/** The table only takes stock of the rows, which are spooled together with their slices. */
const NOWHERE: OutputFile = { path: "", size: 0, append: async () => undefined, writeAt: async () => undefined };

/** Only all the rows tell the types of new fields, and which old ones no stage has touched. */
function spoolingAssembler(plan: Plan, destination: Destination, context: WriteContext): Assembler<Meta> {
  const table = new Table(plan.table, NOWHERE);
  const spool = new Spool<Meta>(destination);
  const copies = new Map(plan.table.fields.map((field) => [field.name, copyOf(field)]));
  return {
    async add({ bytes, meta: { summary, ...meta } }) {
      if (!summary || meta.count === 0) return;
      const copied = new Set(meta.copied);
      for (const name of copies.keys()) if (!copied.has(name)) copies.delete(name);
      await table.add({ bytes: [bytes[1]], meta: summary });
      await spool.add({ bytes, meta });
    },
    async finish() {
      const isOfCopy = (message: string): boolean =>
        [...copies].some(([name, copy]) => copy && message.includes(`"${name}"`));
      const fields = table.columns(
        { stored: false },
        (code, message) => isOfCopy(message) || context.warn(code, message),
      );
      const columns = fields.map((field) => ({
        cell: field.cell,
        source: undefined,
        ...(copies.get(field.name) ?? {
          column: fieldColumn(...fitted(field, table.traits.get(field.name) ?? 0, context.warn)),
        }),
      }));
      const made = columns
        .filter(({ source }) => source === undefined)
        .map((one) => ({ ...one, builder: new SliceBuilder() }));
      const byName = new Map<string, MergedField>(plan.table.fields.map((field) => [field.name, field]));
      for (const { column } of made) warnIfRetyped(byName.get(column.name)?.variants ?? [], column, context.warn);
      const output = new Output(plan, context, () => destination.create(), columns);
      for await (const chunk of spool.encodedChunks()) {
        const rows = asBuffer(chunk.bytes[1]);
        for (let start = 0; made.length > 0 && start < rows.length; start = rowEnd(rows, start)) {
          const values = table.values(rows, start);
          for (const { cell, column, builder } of made) {
            const value = values[cell];
            builder.definitions.byte(Number(value !== null && column.repetition === OPTIONAL));
            if (value !== null) writeValue(builder.values, column, value);
          }
        }
        await output.add(chunk, new Map(made.map(({ column, builder }) => [column.name, builder.take()])));
        await breathe();
      }
      await output.finish();
    },
  };
}
