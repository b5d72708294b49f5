import { DatumflowError } from "../../src/features/errors.js";
import { takeBytes } from "../../src/io/buffers.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";
import type { InputChunk } from "../../src/formats/reader.js";
import { FILE_HEADER_BYTES, RECORD_HEADER_BYTES } from "../../src/formats/shapefile/shape-types.js";
import { truncated } from "./part-file.js";
import type { ShapeFile } from "./shape-index.js";
import type { TableFile } from "./table-header.js";

/** A chunk's one run of bytes is `count` dBase rows, then as many .shp records with their headers and no gaps. */
export interface ChunkMeta {
  readonly count: number;
}

const SAMPLE_BYTES = 256 << 10;
const SAMPLE_PLACES = 32;

/** Cuts the .shp and the .dbf at the same records. Either may be missing. */
export class Splitter {
  readonly count: number;
  private readonly rowBytes: number;

  constructor(
    private readonly shapes: ShapeFile | undefined,
    private readonly table: TableFile | undefined,
  ) {
    this.count = shapes?.count ?? table?.count ?? 0;
    this.rowBytes = table?.rowBytes ?? 0;
  }

  async *chunks(size: number): AsyncGenerator<InputChunk<ChunkMeta>> {
    let shapeBytes = 0;
    for (let first = 0; first < this.count;) {
      const chunk = this.read(first, this.count, size);
      // Entries that overlap could make a small file take for ever.
      shapeBytes += chunk.bytes[0].length - chunk.meta.count * (this.rowBytes + RECORD_HEADER_BYTES);
      if (this.shapes && shapeBytes > this.shapes.file.size) throw indexMismatch(first);
      first += chunk.meta.count;
      yield chunk;
    }
  }

  sample(): InputChunk<ChunkMeta>[] {
    const total = (this.shapes?.file.size ?? 0) + this.count * this.rowBytes;
    const places = Math.min(this.count, total <= SAMPLE_BYTES ? 1 : SAMPLE_PLACES);
    const start = (place: number) => Math.floor((place * this.count) / places);
    return Array.from({ length: places }, (_, i) => this.read(start(i), start(i + 1), SAMPLE_BYTES / places));
  }

  /** The records from `first` that fill `size` bytes: at least one, and none from `end` on. */
  private read(first: number, end: number, size: number): InputChunk<ChunkMeta> {
    const { shapes, table, rowBytes } = this;
    let count = Math.min(end - first, Math.ceil(size / (rowBytes + (shapes ? RECORD_HEADER_BYTES : 0))) || 1);
    let length = count * rowBytes;
    const entries = shapes?.index.read(FILE_HEADER_BYTES + first * RECORD_HEADER_BYTES, count * RECORD_HEADER_BYTES);
    const index = entries && new DataView(entries.buffer, entries.byteOffset, entries.length);
    if (shapes && index) [count, length] = measure(index, first, size, rowBytes, shapes.file.size);
    const bytes = takeBytes(length).subarray(0, length);
    table?.file.readInto(bytes, 0, count * rowBytes, table.firstRow + first * rowBytes);
    if (shapes && index) readRecords(shapes, index, first, count, bytes.subarray(count * rowBytes));
    return { bytes: [bytes], meta: { count }, progress: (first + count) / this.count };
  }
}

function indexMismatch(record: number): DatumflowError {
  return new DatumflowError({
    code: "bad-shx",
    feature: record + 1,
    reason: "The .shx and the .shp disagree about this record: one of them is damaged or from another version.",
    remedy: "Export the Shapefile again, or move the .shx away to have the .shp read without it.",
  });
}

/** How many of the entries make a chunk, and its length. No entry is believed before it is checked against the file. */
function measure(index: DataView, first: number, size: number, rowBytes: number, fileSize: number): [number, number] {
  let count = 0;
  let length = 0;
  for (let at = 0; at < index.byteLength && (count === 0 || length < size); at += RECORD_HEADER_BYTES) {
    const offset = 2 * index.getUint32(at);
    const recordBytes = RECORD_HEADER_BYTES + 2 * index.getUint32(at + 4);
    count++;
    if (offset + recordBytes > fileSize) throw truncated("The record lies past the end of the .shp.", first + count);
    if (recordBytes > MAX_RECORD_BYTES) {
      const reason = `The shape takes ${recordBytes} bytes, over the limit of ${MAX_RECORD_BYTES >> 20} MB.`;
      const remedy = "Split it into several features.";
      throw new DatumflowError({ code: "record-too-large", feature: first + count, reason, remedy });
    }
    length += rowBytes + recordBytes;
  }
  return [count, length];
}

/** Records that follow one another in the file, as nearly all do, are read in one call. */
function readRecords({ file }: ShapeFile, index: DataView, first: number, count: number, target: Buffer): void {
  const view = new DataView(target.buffer, target.byteOffset, target.length);
  const recordBytes = (entry: number) => RECORD_HEADER_BYTES + 2 * index.getUint32(8 * entry + 4);
  for (let entry = 0, at = 0; entry < count;) {
    const offset = 2 * index.getUint32(8 * entry);
    let length = recordBytes(entry);
    let next = entry + 1;
    while (next < count && 2 * index.getUint32(8 * next) === offset + length) length += recordBytes(next++);
    file.readInto(target, at, length, offset);
    for (; entry < next; at += recordBytes(entry++)) {
      const words = index.getUint32(8 * entry + 4);
      // Some programs mark a null shape by an entry of zeros.
      if (words === 0 && offset === 0) view.setUint32(at + 4, 0);
      else if (view.getUint32(at + 4) !== words) throw indexMismatch(first + entry);
    }
  }
}
