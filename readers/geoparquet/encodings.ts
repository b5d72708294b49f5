// Encodings.md in apache/parquet-format. Bytes that end early give a RangeError.
import { damaged, unsupported } from "../../src/formats/geoparquet/faults.js";
import { BOOLEAN, ENCODING, INT32, INT64, type Leaf } from "../../src/formats/geoparquet/schema.js";
import { Cursor } from "../../src/formats/geoparquet/thrift.js";
import { MAX_RECORD_BYTES } from "../../src/formats/limits.js";

/** Fills `out` from `to` up to `end` with numbers of up to 32 bits, the lowest bit first. */
function unpackBits(bytes: Buffer, width: number, out: Uint8Array | Uint32Array, to: number, end: number): void {
  const mask = width === 32 ? -1 : 2 ** width - 1;
  for (let bit = 0; to < end; bit += width) {
    const at = bit >>> 3;
    const shift = bit & 7;
    let value = bytes[at] >>> shift;
    for (let have = 8 - shift, next = at + 1; have < width; have += 8) value |= bytes[next++] << have;
    out[to++] = value & mask;
  }
}

/** The hybrid of runs and packed bits. */
export function readRuns<Out extends Uint8Array | Uint32Array>(bytes: Buffer, width: number, out: Out): Out {
  if (width > 32) throw damaged("a page's numbers are too wide");
  const cursor = new Cursor(bytes);
  for (let to = 0, end; to < out.length; to = end) {
    const head = cursor.varint();
    end = Math.min(out.length, to + (head % 2 ? 4 * (head - 1) : head / 2));
    if (head % 2) unpackBits(cursor.take(Math.ceil(((end - to) * width) / 8)), width, out, to, end);
    else out.fill(width ? cursor.take((width + 7) >> 3).readUIntLE(0, (width + 7) >> 3) : 0, to, end);
  }
  return out;
}

function readZigzag(cursor: Cursor): bigint {
  let value = 0n;
  for (let shift = 0n, byte = 128; byte > 127; shift += 7n) {
    if (shift > 63n) throw damaged("a number has too many bytes");
    byte = cursor.byte();
    value |= BigInt(byte & 127) << shift;
  }
  return (value >> 1n) ^ -(value & 1n);
}

/** DELTA_BINARY_PACKED. Sums wrap around at 64 bits, and so also at 32. */
function readDeltas(cursor: Cursor, count: number): BigInt64Array {
  const [blockSize, miniblocks, total] = [cursor.varint(), cursor.varint(), cursor.varint()];
  const size = blockSize / miniblocks;
  if (total !== count || !(size > 0) || size % 8 !== 0) throw damaged("a page's differences do not fit its values");
  const out = new BigInt64Array(count);
  out[0] = readZigzag(cursor);
  for (let to = 1; to < count;) {
    const least = readZigzag(cursor);
    for (const width of cursor.take(miniblocks)) {
      if (to === count) break;
      if (width > 64) throw damaged("a page's numbers are too wide");
      const bytes = cursor.take((size * width) / 8);
      let [held, bits, at] = [0n, 0, 0];
      for (const end = Math.min(count, to + size); to < end; to++, bits -= width) {
        for (; bits < width; bits += 8) held |= BigInt(bytes[at++]) << BigInt(bits);
        out[to] = out[to - 1] + least + BigInt.asUintN(width, held);
        held >>= BigInt(width);
      }
    }
  }
  return out;
}

function readShortDeltas(cursor: Cursor, count: number): Uint32Array {
  const halves = new Uint32Array(readDeltas(cursor, count).buffer);
  return new Uint32Array(count).map((_, i) => halves[2 * i]);
}

/** Each value is the first bytes of the one before, as many as `prefixes` says, and then its own. */
function readDeltaBytes(cursor: Cursor, count: number, width: number, prefixes?: Uint32Array): Buffer {
  const lengths = readShortDeltas(cursor, count);
  const size = lengths.reduce((sum, length, i) => sum + length + (prefixes?.[i] ?? 0) + (width ? 0 : 4), 0);
  if (size > 2 * MAX_RECORD_BYTES) throw damaged("a page's values are too long");
  const out = Buffer.allocUnsafe(size);
  for (let i = 0, to = 0, last = 0, lastLength = 0; i < count; i++) {
    const prefix = prefixes?.[i] ?? 0;
    const length = prefix + lengths[i];
    if (prefix > lastLength || (width && length !== width)) throw damaged("a value has the wrong length");
    if (!width) to = out.writeUInt32LE(length, to);
    out.copyWithin(to, last, last + prefix);
    out.set(cursor.take(lengths[i]), to + prefix);
    [last, lastLength] = [to, length];
    to += length;
  }
  return out;
}

function joinStreams(bytes: Buffer, count: number, width: number): Buffer {
  const out = Buffer.allocUnsafe(bytes.length);
  for (let stream = 0, from = 0; stream < width; stream++) {
    for (let i = 0; i < count; i++) out[i * width + stream] = bytes[from++];
  }
  return out;
}

function readBooleans(cursor: Cursor, encoding: number, count: number): Buffer {
  const out = Buffer.alloc(count);
  if (encoding === ENCODING.runLength) return readRuns(cursor.take(cursor.take(4).readUInt32LE()), 1, out);
  unpackBits(cursor.take(Math.ceil(count / 8)), 1, out, 0, count);
  return out;
}

/** The `count` values of a page, as a slice holds them. */
export function readValues(bytes: Buffer, encoding: number, count: number, { column: { type }, width }: Leaf): Buffer {
  const cursor = new Cursor(bytes);
  const isPlain = encoding === ENCODING.plain;
  if (count === 0) return cursor.take(0);
  if (type === BOOLEAN && (isPlain || encoding === ENCODING.runLength)) return readBooleans(cursor, encoding, count);
  if (isPlain) return width ? cursor.take(count * width) : bytes;
  if (encoding === ENCODING.delta && type === INT64) return Buffer.from(readDeltas(cursor, count).buffer);
  if (encoding === ENCODING.delta && type === INT32) return Buffer.from(readShortDeltas(cursor, count).buffer);
  if (encoding === ENCODING.deltaLength) return readDeltaBytes(cursor, count, width);
  if (encoding === ENCODING.deltaBytes) return readDeltaBytes(cursor, count, width, readShortDeltas(cursor, count));
  if (encoding === ENCODING.byteStreamSplit && width) return joinStreams(cursor.take(count * width), count, width);
  throw unsupported(`A column has the encoding ${encoding}`);
}
