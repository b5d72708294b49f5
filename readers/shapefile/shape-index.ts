import { appendFileSync } from "node:fs";
import { DatumflowError } from "../../src/features/errors.js";
import type { ReadContext } from "../../src/formats/reader.js";
import {
  FILE_CODE,
  FILE_HEADER_BYTES,
  NULL_SHAPE,
  RECORD_HEADER_BYTES,
  isShapeType,
} from "../../src/formats/shapefile/shape-types.js";
import { truncated, type PartFile } from "./part-file.js";

/** A record's header and its shape type. */
const RECORD_START_BYTES = RECORD_HEADER_BYTES + 4;
const BLOCK_BYTES = 1 << 16;

/** An open .shp, with an index in the layout of a .shx. */
export interface ShapeFile {
  readonly file: PartFile;
  readonly index: PartFile;
  readonly type: number;
  readonly count: number;
}

export interface IndexSources {
  readonly shx: PartFile | undefined;
  /** The rows of the .dbf, if there is one. */
  readonly rows: number | undefined;
  open(path: string, label: string): PartFile;
}

/**
 * The .shx is preferred, since only it tells which records are live in a file that was edited in place. Where it is
 * missing or does not fit, the .shp is walked once to make another.
 */
export function indexShapes(file: PartFile, sources: IndexSources, context: ReadContext): ShapeFile {
  const { shx, rows } = sources;
  const { type, declaredSize } = readHeader(file);
  const listed = shx && entryCount(shx, file);
  if (shx && listed !== undefined && listed === (rows ?? listed)) return { file, index: shx, type, count: listed };

  const path = context.scratchPath();
  const count = writeIndex(file, declaredSize, path);
  if (declaredSize > file.size && count !== rows) {
    throw truncated(`The .shp is truncated: it declares ${declaredSize} bytes and has ${file.size}.`);
  }
  if (rows !== undefined && count !== rows) {
    throw new DatumflowError({
      code: "record-count-mismatch",
      reason: `The .shp has ${count} records but the .dbf has ${rows}, so attributes cannot be matched to shapes.`,
      remedy: "The parts are from different versions, or the .dbf was edited on its own: export the Shapefile again.",
    });
  }
  if (shx) context.warn("bad-shx", "The .shx does not fit the .shp and was ignored.");
  return { file, index: sources.open(path, ".shx"), type, count };
}

function readHeader(file: PartFile): { type: number; declaredSize: number } {
  const header = file.read(0, FILE_HEADER_BYTES);
  const hasCode = header.length >= 4 && header.readInt32BE(0) === FILE_CODE;
  if (header.length < FILE_HEADER_BYTES && (hasCode || header.length < 4)) {
    throw truncated("The .shp is truncated inside its header.");
  }
  if (!hasCode || !isShapeType(header.readInt32LE(32))) {
    throw new DatumflowError({
      code: "not-a-shapefile",
      reason: "The file does not start as a .shp does.",
      remedy: "If it is in another format, name that with --input-format.",
    });
  }
  return { type: header.readInt32LE(32), declaredSize: 2 * header.readUInt32BE(24) };
}

/**
 * The entries of a .shx that is whole, fits the .shp and leaves no record over; else undefined. The .shp is looked at
 * only for the first and last entry of each block, and those that do not start where the one before ends.
 */
function entryCount(shx: PartFile, shp: PartFile): number | undefined {
  const count = (shx.size - FILE_HEADER_BYTES) / RECORD_HEADER_BYTES;
  if (!Number.isInteger(count) || count < 0) return undefined;
  let end = FILE_HEADER_BYTES;
  for (let position = FILE_HEADER_BYTES; position < shx.size; position += BLOCK_BYTES) {
    const block = shx.read(position, BLOCK_BYTES);
    const view = new DataView(block.buffer, block.byteOffset, block.length);
    for (let at = 0; at < block.length; at = nextInDoubt(view, at + RECORD_HEADER_BYTES)) {
      const offset = 2 * view.getUint32(at);
      const words = view.getUint32(at + 4);
      end = offset + RECORD_HEADER_BYTES + 2 * words;
      if (end > shp.size || (words > 0 && shp.read(offset + 4, 4).readUInt32BE(0) !== words)) return undefined;
    }
  }
  const next = shp.read(end, RECORD_START_BYTES);
  return next.length === RECORD_START_BYTES && next.readUInt32BE(0) === count + 1 ? undefined : count;
}

/** From `at` on, the first entry that does not follow from the one before it; failing that, the block's last. */
function nextInDoubt(entries: DataView, at: number): number {
  const last = entries.byteLength - RECORD_HEADER_BYTES;
  while (at < last && entries.getUint32(at) === entries.getUint32(at - 8) + entries.getUint32(at - 4) + 4) at += 8;
  return at;
}

/** Walks the records of the .shp, writes an index of them to `path`, and gives their number. */
function writeIndex(file: PartFile, declaredSize: number, path: string): number {
  appendFileSync(path, Buffer.alloc(FILE_HEADER_BYTES));
  const entries = Buffer.alloc(BLOCK_BYTES);
  let count = 0;
  let filled = 0;
  for (const [offset, words] of walkRecords(file, declaredSize)) {
    entries.writeUInt32BE(offset / 2, filled);
    filled = entries.writeUInt32BE(words, filled + 4) % BLOCK_BYTES;
    count++;
    if (filled === 0) appendFileSync(path, entries);
  }
  appendFileSync(path, entries.subarray(0, filled));
  return count;
}

/** Each record's offset, and length in words. After padding, only a record with the next number is believed. */
function* walkRecords(file: PartFile, declaredSize: number): Generator<[number, number]> {
  let block: Buffer = Buffer.alloc(0);
  let blockStart = 0;
  let recordEnd = FILE_HEADER_BYTES;
  let number = 0;
  let count = 0;
  for (let offset = recordEnd; offset + RECORD_START_BYTES <= file.size;) {
    if (offset + RECORD_START_BYTES > blockStart + block.length) block = file.read((blockStart = offset), BLOCK_BYTES);
    const found = block.readUInt32BE(offset - blockStart);
    const words = block.readUInt32BE(offset - blockStart + 4);
    const type = block.readInt32LE(offset - blockStart + 8);
    const end = offset + RECORD_HEADER_BYTES + 2 * words;
    const isNext = found === number + 1;
    const mayBeMisnumbered = offset === recordEnd && found <= count + 1 && (type !== NULL_SHAPE || words === 2);
    if (words >= 2 && isShapeType(type) && (isNext || (mayBeMisnumbered && end <= file.size))) {
      if (end > file.size) throw truncated("The .shp is truncated inside a record.", count + 1);
      yield [offset, words];
      [number, recordEnd, offset] = [found, end, end];
      count++;
    } else offset += 2;
  }
  const rest = file.read(recordEnd, Math.min(declaredSize - recordEnd, BLOCK_BYTES));
  if (rest.some(Boolean)) throw truncated("The .shp is truncated or damaged: no record starts here.", count + 1);
}
