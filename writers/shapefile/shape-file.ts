import { open } from "node:fs/promises";
import type { Warn } from "../../src/features/ledger.js";
import { asBuffer, releaseBytes, takeBytes } from "../../src/io/buffers.js";
import {
  FILE_CODE,
  FILE_HEADER_BYTES,
  MULTI_PATCH,
  NULL_SHAPE,
  POINT_SHAPE,
  RECORD_HEADER_BYTES,
  plainShapeType,
  shapeHasZ,
} from "../../src/formats/shapefile/shape-types.js";
import { Spool } from "../../src/io/spool.js";
import type { Destination, OutputFile } from "../../src/formats/writer.js";
import type { Group } from "./encoder.js";
import { checkPartSize } from "./part-size.js";
import { MISSING_Z, Z_RANGE, emptyRanges, widenRange } from "./shape-encoder.js";
import { commonShapeType, widenRecords } from "./widen.js";

const VERSION = 1000;
/** The order of the ranges in a file's header: the box, then Z, then M. */
const HEADER_RANGES = [0, 2, 1, 3, 4, 5, 6, 7];

/**
 * The .shp and .shx of one Shapefile. Records are written as they come; in the rare case that they turn out to be of
 * several types, such as with and without Z, they are rewritten at the end as the one type that holds them all.
 */
export class ShapeFile {
  private readonly typeCounts = new Array<number>(MULTI_PATCH + 1).fill(0);
  private readonly ranges = emptyRanges();
  private readonly encodedChunks: { readonly length: number; readonly count: number }[] = [];
  private count = 0;
  private end = FILE_HEADER_BYTES;

  constructor(
    private readonly shp: OutputFile,
    private readonly shx: OutputFile,
    private readonly destination: Destination,
  ) {}

  async add(records: Uint8Array, { count, lengths, typeCounts, ranges }: Group): Promise<void> {
    typeCounts.forEach((added, type) => (this.typeCounts[type] += added));
    for (let at = 0; at < ranges.length; at += 2) widenRange(this.ranges, at, ranges[at], ranges[at + 1]);
    this.encodedChunks.push({ length: records.length, count });
    await this.write(records, lengths);
  }

  async finish(emptyType: number, warn: Warn): Promise<void> {
    const types = [...this.typeCounts.keys()].filter((type) => type !== NULL_SHAPE && this.typeCounts[type] > 0);
    const type = types.length ? commonShapeType(types) : emptyType;
    if (shapeHasZ(type) && !types.every(shapeHasZ)) {
      widenRange(this.ranges, Z_RANGE, 0, 0);
      warn("z-filled", MISSING_Z);
    }
    if (plainShapeType(type) !== POINT_SHAPE && types.some((own) => plainShapeType(own) === POINT_SHAPE)) {
      warn("points-as-multipoints", "Points were written as multipoints, since the Shapefile holds some of those.");
    }
    if (types.length > 1) await this.rewriteAs(type);
    await put(this.shp, 0, this.header(type, this.end));
    await put(this.shx, 0, this.header(type, FILE_HEADER_BYTES + RECORD_HEADER_BYTES * this.count));
  }

  private async write(records: Uint8Array, lengths: Uint32Array): Promise<void> {
    checkPartSize(".shp", this.end + records.length);
    const entries = indexRecords(records, lengths, this.count + 1, this.end);
    await put(this.shp, this.end, records);
    await put(this.shx, FILE_HEADER_BYTES + RECORD_HEADER_BYTES * this.count, entries);
    releaseBytes(entries);
    this.count += lengths.length;
    this.end += records.length;
  }

  /** No record gets shorter, so nothing of the old ones is left over. */
  private async rewriteAs(type: number): Promise<void> {
    const spool = new Spool<number>(this.destination);
    const handle = await open(this.shp.path);
    try {
      let position = FILE_HEADER_BYTES;
      for (const { length, count } of this.encodedChunks) {
        const { buffer } = await handle.read(takeBytes(length), 0, length, position);
        await spool.add({ bytes: [buffer.subarray(0, length)], meta: count });
        releaseBytes(buffer);
        position += length;
      }
    } finally {
      await handle.close();
    }
    [this.count, this.end] = [0, FILE_HEADER_BYTES];
    for await (const { bytes, meta } of spool.encodedChunks()) {
      const records = widenRecords(asBuffer(bytes[0]), type);
      await this.write(records, lengthsOf(records, meta));
      releaseBytes(records);
    }
  }

  private header(type: number, fileBytes: number): Buffer {
    const header = Buffer.alloc(FILE_HEADER_BYTES);
    header.writeInt32BE(FILE_CODE, 0);
    header.writeInt32BE(fileBytes / 2, 24);
    header.writeInt32LE(VERSION, 28);
    header.writeInt32LE(type, 32);
    HEADER_RANGES.forEach((at, i) => {
      if (Number.isFinite(this.ranges[at])) header.writeDoubleLE(this.ranges[at], 36 + 8 * i);
    });
    return header;
  }
}

function lengthsOf(records: Uint8Array, count: number): Uint32Array {
  const view = new DataView(records.buffer, records.byteOffset, records.length);
  const lengths = new Uint32Array(count);
  for (let record = 0, at = 0; record < count; at += RECORD_HEADER_BYTES + 2 * lengths[record++]) {
    lengths[record] = view.getUint32(at + 4);
  }
  return lengths;
}

/** Numbers the records, which will lie at `position`, and gives their entries for the .shx. */
function indexRecords(records: Uint8Array, lengths: Uint32Array, firstNumber: number, position: number): Buffer {
  const view = new DataView(records.buffer, records.byteOffset, records.length);
  const entries = takeBytes(RECORD_HEADER_BYTES * lengths.length).subarray(0, RECORD_HEADER_BYTES * lengths.length);
  const index = new DataView(entries.buffer);
  for (let record = 0, at = 0; record < lengths.length; at += RECORD_HEADER_BYTES + 2 * lengths[record++]) {
    view.setUint32(at, firstNumber + record);
    index.setUint32(RECORD_HEADER_BYTES * record, (position + at) / 2);
    index.setUint32(RECORD_HEADER_BYTES * record + 4, lengths[record]);
  }
  return entries;
}

/** Writes at any position, over the file's end or beyond it. */
async function put(file: OutputFile, position: number, bytes: Uint8Array): Promise<void> {
  if (position > file.size) await file.append(Buffer.alloc(position - file.size));
  const overlap = Math.min(bytes.length, file.size - position);
  if (overlap > 0) await file.writeAt(position, bytes.subarray(0, overlap));
  if (overlap < bytes.length) await file.append(bytes.subarray(overlap));
}
