// Gathers one leaf of a row group into compressed pages. Where a page ends depends only on the rows.
import { snappyCompress } from "hysnappy";
import { BOOLEAN, DATA_PAGE, DICTIONARY_PAGE, ENCODING, type Leaf } from "../../src/formats/geoparquet/schema.js";
import {
  countLevel,
  indexRows,
  isUniform,
  sizeOf,
  SliceBuilder,
  type RowIndex,
  type Slice,
} from "../../src/formats/geoparquet/slice.js";
import { writeStruct, type Fields } from "../../src/formats/geoparquet/thrift.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { writeVarint } from "../../src/io/varint.js";
import { Dictionary } from "./dictionary.js";
import { Statistics } from "./statistics.js";

const PAGE_BYTES = 1 << 19;
const SNAPPY = 1;
const PROBE_BYTES = 1 << 14;
const LEAST_GAIN = 0.1;

/** Each page before it is compressed. */
const page = new ByteWriter(1024);

/** The lowest bit first, and padded to a multiple of eight numbers. */
function packBits(out: ByteWriter, numbers: Uint8Array | Uint16Array, width: number): void {
  const end = 8 * Math.ceil(numbers.length / 8);
  for (let i = 0, held = 0, bits = 0; i < end; i++) {
    if (i < numbers.length) held |= numbers[i] << bits;
    for (bits += width; bits >= 8; bits -= 8, held >>= 8) out.byte(held & 255);
  }
}

/** As one run if they are all equal, and packed otherwise. */
function writeRuns(out: ByteWriter, numbers: Uint8Array | Uint16Array, width: number): void {
  let same = Buffer.isBuffer(numbers) && isUniform(numbers) ? numbers.length : 1;
  while (same < numbers.length && numbers[same] === numbers[0]) same++;
  writeVarint(out, same === numbers.length ? 2 * same : 2 * Math.ceil(numbers.length / 8) + 1);
  if (same < numbers.length) packBits(out, numbers, width);
  else for (let shift = 0; shift < width; shift += 8) out.byte((numbers[0] >> shift) & 255);
}

function writeLevels(out: ByteWriter, levels: Buffer, highest: number): void {
  if (highest === 0) return;
  out.reserve(4);
  const start = (out.length += 4);
  writeRuns(out, levels, 32 - Math.clz32(highest));
  out.view.setUint32(start - 4, out.length - start, true);
}

/**
 * As Snappy, in pieces. Coordinates hardly compress and take most of the time, so a page whose start gains little is
 * stored as one literal (format_description.txt in google/snappy, 2.1). Each gets a new compressor: one that is
 * kept remembers matches from earlier pages, so that equal data could give other bytes.
 */
function packed(content: Buffer): Uint8Array[] {
  const isLarge = content.length > 4 * PROBE_BYTES;
  if (!isLarge || snappyCompress(content.subarray(0, PROBE_BYTES)).length < (1 - LEAST_GAIN) * PROBE_BYTES)
    return [snappyCompress(content)];
  const head = new ByteWriter(16);
  writeVarint(head, content.length);
  head.byte(63 << 2);
  head.length = head.bytes.writeUInt32LE(content.length - 1, head.length);
  return [head.finish(), content];
}

/** Appends the page's header and its compressed `content`. Gives their size without compression. */
function writePage(out: ByteWriter, type: number, details: Fields, content: Buffer): number {
  const pieces = packed(content);
  const packedSize = pieces.reduce((sum, { length }) => sum + length, 0);
  const start = out.length;
  writeStruct(out, { 1: type, 2: content.length, 3: packedSize, [5 + type]: details });
  const size = out.length - start + content.length;
  for (const piece of pieces) out.copy(piece);
  return size;
}

export class PageWriter {
  private readonly pending = new SliceBuilder();
  private readonly pages = new ByteWriter(1024);
  private statistics: Statistics;
  private dictionary: Dictionary;
  private entries = 0;
  private unpackedSize = 0;

  constructor(readonly leaf: Leaf) {
    this.statistics = new Statistics(leaf.column);
    this.dictionary = new Dictionary(leaf.width);
  }

  addAll(slice: Slice, count: number): void {
    if (this.pending.size + sizeOf(slice) < PAGE_BYTES) this.pending.add(slice);
    else this.add(slice, indexRows(this.leaf, slice, count), 0, count);
  }

  add(slice: Slice, index: RowIndex, first: number, end: number): void {
    const { entries, bytes } = index;
    for (let row = first; first < end; first = row) {
      const full = entries[first] + bytes[first] + PAGE_BYTES - this.pending.size;
      do row++;
      while (row < end && entries[row] + bytes[row] < full);
      this.pending.addRows(slice, index, first, row);
      if (this.pending.size >= PAGE_BYTES) this.endPage();
    }
  }

  /** Ends the column chunk, which will lie at `position`. Its bytes hold until more is added. */
  finish(position: number): { readonly bytes: Buffer[]; readonly chunk: Fields; readonly unpackedSize: number } {
    const { leaf, pages } = this;
    if (this.pending.size > 0) this.endPage();
    const { count, values } = this.dictionary;
    const size = pages.length;
    const unpackedSize =
      this.unpackedSize + (count && writePage(pages, DICTIONARY_PAGE, { 1: count, 2: ENCODING.plain }, values));
    const bytes = [pages.bytes.subarray(size, pages.length), pages.bytes.subarray(0, size)];
    const meta = {
      1: leaf.column.type,
      2: [ENCODING.plain, ENCODING.runLength, ...(count ? [ENCODING.dictionary] : [])],
      3: [...leaf.path],
      4: SNAPPY,
      5: BigInt(this.entries),
      6: BigInt(unpackedSize),
      7: BigInt(pages.length),
      9: BigInt(position + bytes[0].length),
      11: count ? BigInt(position) : undefined,
      12: this.statistics.fields(),
    };
    pages.length = this.entries = this.unpackedSize = 0;
    this.statistics = new Statistics(leaf.column);
    this.dictionary = new Dictionary(leaf.width);
    return { bytes, chunk: { 2: 0n, 3: meta }, unpackedSize };
  }

  private endPage(): void {
    const { leaf, dictionary } = this;
    const { repetitions, definitions, values } = this.pending.take();
    const nulls = definitions.length - countLevel(definitions, leaf.definition);
    this.statistics.add(values, nulls);
    page.length = 0;
    writeLevels(page, repetitions, leaf.repetition);
    writeLevels(page, definitions, leaf.definition);
    const keys = leaf.column.type === BOOLEAN ? undefined : dictionary.keysOf(values, definitions.length - nulls);
    if (keys) {
      const width = Math.max(1, 32 - Math.clz32(dictionary.count - 1));
      page.byte(width);
      writeRuns(page, keys, width);
    } else if (leaf.column.type === BOOLEAN) packBits(page, values, 1);
    else page.copy(values);
    const encoding = keys ? ENCODING.dictionary : ENCODING.plain;
    const details = { 1: definitions.length, 2: encoding, 3: ENCODING.runLength, 4: ENCODING.runLength };
    this.unpackedSize += writePage(this.pages, DATA_PAGE, details, page.bytes.subarray(0, page.length));
    this.entries += definitions.length;
  }
}
