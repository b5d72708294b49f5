import { createReadStream } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { asBuffer, viewOf, type Chunk } from "../../src/io/buffers.js";
import { DEFAULT_NODE_SIZE, indexBytes } from "../../src/formats/flatgeobuf/schema.js";
import type { Assembler, Destination, OutputFile, WriteContext } from "../../src/formats/writer.js";
import { BoxList } from "../typed-table/box-list.js";
import { hilbertOrder } from "../typed-table/hilbert-order.js";
import { rowEnd, RowStore } from "../typed-table/row-store.js";
import { ROW_HEAD_BYTES, type Summary } from "../typed-table/rows.js";
import type { Table } from "../typed-table/table.js";
import { FEATURES, FeatureWriter, widening } from "./features.js";
import { encodeHeader } from "./header.js";
import type { FilePlan } from "./plan.js";
import { writeIndex } from "./spatial-index.js";

const NO_INDEX = "--no-index (config: index: false)";
const ZEROS_AT_ONCE = 1 << 20;

/**
 * Rows wait in a scratch file until the header and their order are known. But finished features that keep their order go
 * straight into the output, behind room for the header and the index, and are taken out again only if that proves wrong.
 */
export class FileAssembler implements Assembler<Summary> {
  /** Each is labelled with where its row starts among all rows, and in the end with its feature's offset. */
  private readonly boxes: BoxList | undefined;
  private placed: { readonly file: OutputFile; readonly room: number } | undefined;
  private size = 0;

  constructor(
    private readonly plan: FilePlan,
    private readonly table: Table,
    private readonly destination: Destination,
    private readonly context: WriteContext,
  ) {
    this.boxes = plan.index === false ? undefined : new BoxList(plan.count);
  }

  async add(encoded: Chunk<Summary>): Promise<void> {
    const { plan, table } = this;
    const rows = this.takeRows(asBuffer(encoded.bytes[0]));
    if (!plan.copies) return table.add(encoded);
    if (rows.length === 0) return;
    table.note(encoded.meta);
    if (plan.index === false || (plan.isSorted && plan.count)) this.placed ??= await this.leaveRoom();
    await (this.placed?.file ?? table.rows.file).append(rows);
  }

  async finish(): Promise<void> {
    const { plan, table, placed, context } = this;
    const boxes = takesIndex(table, context.warn) ? this.boxes : undefined;
    const columns = table.columns({ stored: false }, context.warn);
    const header = encodeHeader(table, columns, boxes ? DEFAULT_NODE_SIZE : 0);
    const room = header.length + indexBytes(boxes?.count ?? 0);
    const order = boxes && table.extent && !plan.isSorted ? hilbertOrder(boxes, table.extent) : undefined;
    let file = placed?.room === room && !widening(table) ? placed.file : undefined;
    if (!file) {
      const waiting = placed ? createReadStream(placed.file.path, { start: placed.room }) : [];
      for await (const bytes of waiting) await table.rows.file.append(bytes as Buffer);
      file = await this.create(room);
      await this.writeFeatures(new FeatureWriter(table, columns, file, plan.copies), boxes, order);
    }
    await file.writeAt(0, header);
    if (boxes) await writeIndex(file, header.length, boxes, order);
    if (order && order.length > 1)
      context.say(`FlatGeobuf's index reorders the features by place; ${NO_INDEX} keeps their order.`);
  }

  /** Notes the boxes. Finished features need their rows' heads no longer, and are moved together. */
  private takeRows(bytes: Buffer): Buffer {
    const { boxes, plan } = this;
    const view = viewOf(bytes);
    const dropped = plan.copies ? ROW_HEAD_BYTES : 0;
    let length = 0;
    for (let start = 0, end; start < bytes.length; start = end) {
      end = rowEnd(bytes, start);
      boxes?.add(view, start, this.size + length);
      if (dropped) bytes.copyWithin(length, start + dropped, end);
      length += end - start - dropped;
    }
    this.size += length;
    return bytes.subarray(0, length);
  }

  private async leaveRoom(): Promise<FileAssembler["placed"]> {
    const { table, boxes, plan } = this;
    const columns = table.columns({ stored: false }, () => undefined);
    const room = encodeHeader(table, columns, 0).length + indexBytes(boxes ? (plan.count ?? 0) : 0);
    return { file: await this.create(room), room };
  }

  private async create(room: number): Promise<OutputFile> {
    const file = await this.destination.create();
    const zeros = new Uint8Array(Math.min(room, ZEROS_AT_ONCE));
    while (file.size < room) await file.append(zeros.subarray(0, room - file.size));
    return file;
  }

  private async writeFeatures(features: FeatureWriter, boxes?: BoxList, order?: Uint32Array): Promise<void> {
    const rows = this.plan.copies ? new RowStore(this.table.rows.file, FEATURES) : this.table.rows;
    let entry = 0;
    const write = (bytes: Buffer, start: number): void => {
      const offset = features.write(bytes, start);
      boxes?.relabel(order ? order[entry++] : entry++, offset);
    };
    if (boxes && order) {
      const starts = new Float64Array(boxes.count + 1).fill(this.size);
      for (let row = 0; row < boxes.count; row++) starts[row] = Number(boxes.label(row));
      await rows.reordered(order, starts, write, () => features.flush());
    } else await rows.inOrder(write, () => features.flush());
    features.report(this.context.warn);
  }
}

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
