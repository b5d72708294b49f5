// Reads one leaf of a row group, a page at a time, so that the size of a row group does not matter.
import zlib from "node:zlib";
import { damaged, unsupported } from "../../src/formats/geoparquet/faults.js";
import { DATA_PAGE, DATA_PAGE_V2, DICTIONARY_PAGE, ENCODING, type Leaf } from "../../src/formats/geoparquet/schema.js";
import { countLevel, isUniform, lengthAt, type SliceBuilder } from "../../src/formats/geoparquet/slice.js";
import { Cursor, readStruct, type Struct } from "../../src/formats/geoparquet/thrift.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import type { Decompress } from "./compression.js";
import { readRuns, readValues } from "./encodings.js";
import type { ColumnChunk } from "./footer.js";
import { within, type Source } from "./source.js";

const MAX_PAGE_BYTES = MAX_RECORD_BYTES;
const MAX_PAGE_ENTRIES = 1 << 25;
const MAX_HEADER_BYTES = 16 << 20;
/** The limit for one leaf of the rows that are taken at once. A small file can repeat a long dictionary value many times. */
const MAX_SLICE_BYTES = 4 * MAX_RECORD_BYTES;
const NOTHING = Buffer.alloc(0);

/** Where each of `count` values starts, and where the last one ends. */
function valueStarts(values: Buffer, count: number, width: number): Uint32Array {
  const starts = new Uint32Array(count + 1);
  for (let i = 0, at = 0; i < count; i++) {
    at += width || 4 + lengthAt(values, at);
    if (at > values.length) throw damaged("a value is longer than its page");
    starts[i + 1] = at;
  }
  return starts;
}

function readLevels(bytes: Buffer, highest: number, count: number): Buffer {
  const levels = Buffer.alloc(count);
  if (highest) readRuns(bytes, 32 - Math.clz32(highest), levels);
  const distinct = isUniform(levels) ? 1 : count;
  for (let i = 0; i < distinct; i++) if (levels[i] > highest) throw damaged("a page has a level that its column lacks");
  return levels;
}

interface Values {
  readonly bytes: Buffer;
  readonly starts: Uint32Array;
}

export class PageReader {
  private position: number;
  private entriesLeft: number;
  private dictionary: Values | undefined;
  /** Of the page at hand. If it has `keys`, its `values` are the dictionary. */
  private repetitions: Buffer = NOTHING;
  private definitions: Buffer = NOTHING;
  private values: Values = { bytes: NOTHING, starts: new Uint32Array(1) };
  private keys: Uint32Array | undefined;
  private entry = 0;
  private value = 0;

  constructor(
    private readonly source: Source,
    private readonly leaf: Leaf,
    chunk: ColumnChunk,
    private readonly decompress: Decompress,
  ) {
    this.position = chunk.start;
    this.entriesLeft = chunk.entries;
  }

  get isAtEnd(): boolean {
    return this.entriesLeft === 0 && this.entry === this.definitions.length;
  }

  /** Adds the next `rows` rows to `out`, or without that passes over them. */
  take(rows: number, out?: SliceBuilder): void {
    const { repetition, definition } = this.leaf;
    // A row that repeats may go on in the next page.
    while (rows > 0 || (repetition && !this.isAtEnd)) {
      if (this.entry === this.definitions.length) {
        rows -= within("a page", () => this.nextPage(out || repetition ? 0 : rows));
        continue;
      }
      const { repetitions, definitions, entry } = this;
      let end = entry;
      if (repetition) {
        for (; end < repetitions.length && (repetitions[end] > 0 || rows > 0); end++) if (!repetitions[end]) rows--;
        out?.repetitions.copy(repetitions, entry, end);
      } else {
        end = Math.min(definitions.length, entry + rows);
        rows -= end - entry;
      }
      const count = countLevel(definitions, definition, entry, end);
      out?.definitions.copy(definitions, entry, end);
      if (out) this.copyValues(count, out);
      this.value += count;
      this.entry = end;
      if (end < definitions.length) return;
    }
  }

  private copyValues(count: number, { values: out }: SliceBuilder): void {
    const { keys, value } = this;
    const { bytes, starts } = this.values;
    let size = keys ? 0 : starts[value + count] - starts[value];
    for (let i = value; keys && i < value + count; i++) {
      if (keys[i] >= starts.length - 1) throw damaged("a value is missing from its dictionary");
      size += starts[keys[i] + 1] - starts[keys[i]];
    }
    if (out.length + size > MAX_SLICE_BYTES) throw unsupported("A few rows of one column take more than 1 GB");
    if (!keys) return out.copy(bytes, starts[value], starts[value + count]);
    for (let i = value; i < value + count; i++) out.copy(bytes, starts[keys[i]], starts[keys[i] + 1]);
  }

  private header(): Struct {
    const left = this.source.size - this.position;
    for (let size = 256; ; size *= 16) {
      const cursor = new Cursor(this.source.read(this.position, Math.max(0, Math.min(size, left))));
      try {
        const header = readStruct(cursor);
        this.position += cursor.at;
        return header;
      } catch (error) {
        if (!(error instanceof RangeError) || size >= Math.min(left, MAX_HEADER_BYTES)) throw error;
      }
    }
  }

  /** A page of at most `unwanted` entries is not read; their number is returned. */
  private nextPage(unwanted: number): number {
    if (this.entriesLeft === 0) throw damaged(`the column "${this.leaf.path.join(".")}" has too few rows`);
    const header = this.header();
    const [type, size, packedSize] = [header.count(1), header.count(2), header.count(3)];
    const start = this.position;
    this.position += packedSize;
    if (type !== DATA_PAGE && type !== DICTIONARY_PAGE && type !== DATA_PAGE_V2) return 0;
    const details = header.struct(5 + type);
    if (!details) throw damaged("a page is not described");
    const count = details.count(1);
    if (type !== DICTIONARY_PAGE && (this.entriesLeft -= count) < 0) throw damaged("a page has too many values");
    if (type !== DICTIONARY_PAGE && count <= unwanted) return count;
    if (Math.max(size, packedSize) > MAX_PAGE_BYTES || count > MAX_PAGE_ENTRIES) {
      throw unsupported(`A page has more than 256 MB or ${MAX_PAGE_ENTRIES} values`);
    }
    const packed = this.source.read(start, packedSize);
    const checksum = header.number(4);
    // Node has crc32 from 20.15 on.
    if (checksum !== undefined && "crc32" in zlib && zlib.crc32(packed) !== checksum >>> 0) {
      throw damaged("a page does not match its checksum");
    }
    if (type === DICTIONARY_PAGE) this.dictionary = this.decode(this.decompress(packed, size), ENCODING.plain, count);
    else if (type === DATA_PAGE) this.readPage(details, new Cursor(this.decompress(packed, size)));
    else this.readSecondVersion(details, new Cursor(packed), size);
    return 0;
  }

  private decode(encoded: Buffer, encoding: number, count: number): Values {
    const bytes = readValues(encoded, encoding, count, this.leaf);
    return { bytes, starts: valueStarts(bytes, count, this.leaf.width) };
  }

  private readPage(details: Struct, page: Cursor): void {
    const levels = (highest: number, encoding: number | undefined): Buffer => {
      if (highest && encoding !== ENCODING.runLength) throw unsupported("Its levels have an encoding from before 2013");
      return page.take(highest && page.take(4).readUInt32LE());
    };
    const repetitions = levels(this.leaf.repetition, details.number(4));
    this.setLevels(repetitions, levels(this.leaf.definition, details.number(3)), details.count(1));
    this.setValues(page.rest(), details.count(2));
  }

  /** Its levels are never compressed. */
  private readSecondVersion(details: Struct, page: Cursor, size: number): void {
    this.setLevels(page.take(details.count(6)), page.take(details.count(5)), details.count(1));
    const valuesSize = size - page.at;
    const isPacked = details.fields.get(7) !== false;
    this.setValues(isPacked ? this.decompress(page.rest(), valuesSize) : Buffer.from(page.rest()), details.count(4));
  }

  private setLevels(repetitions: Buffer, definitions: Buffer, count: number): void {
    const { repetition, definition } = this.leaf;
    const isFirst = this.definitions === NOTHING;
    if (repetition) this.repetitions = readLevels(repetitions, repetition, count);
    if (isFirst && this.repetitions[0] > 0) throw damaged("a column starts in the middle of a row");
    this.definitions = readLevels(definitions, definition, count);
    this.entry = this.value = 0;
  }

  private setValues(bytes: Buffer, encoding: number): void {
    const count = countLevel(this.definitions, this.leaf.definition);
    if (count && (encoding === ENCODING.dictionary || encoding === ENCODING.plainDictionary)) {
      if (!this.dictionary) throw damaged("a column lacks its dictionary");
      this.keys = readRuns(bytes.subarray(1), bytes.readUInt8(), new Uint32Array(count));
      this.values = this.dictionary;
    } else {
      this.keys = undefined;
      this.values = this.decode(bytes, encoding, count);
    }
  }
}
