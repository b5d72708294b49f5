import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { snappyUncompressor } from "hysnappy";
import { damaged, unsupported } from "../../src/formats/geoparquet/faults.js";
import { Cursor } from "../../src/formats/geoparquet/thrift.js";
import { requireWebAssembly } from "../../src/formats/needs-webassembly.js";
import { asBuffer } from "../../src/io/buffers.js";

/** By their numbers in a file. */
export const CODECS = ["none", "Snappy", "gzip", "LZO", "Brotli", "LZ4", "Zstandard", "LZ4"];
const [NONE, SNAPPY, GZIP, BROTLI, HADOOP_LZ4, ZSTANDARD, LZ4] = [0, 1, 2, 4, 5, 6, 7];

export type Decompress = (packed: Buffer, size: number) => Buffer;
type Unpack = (packed: Buffer, size: number) => Uint8Array;

let snappy: ReturnType<typeof snappyUncompressor> | undefined;

function unpackSnappy(packed: Buffer, size: number): Uint8Array {
  if (new Cursor(packed).varint() !== size) throw new RangeError("The sizes differ.");
  // A failure may corrupt the WebAssembly module's memory, so the module is reused only after a success.
  const unpack = snappy ?? snappyUncompressor();
  snappy = undefined;
  const bytes = unpack(packed, size);
  snappy = unpack;
  return bytes;
}

/** lz4_Block_format.md in lz4/lz4. Gives where the output ends. */
function unpackLz4Block(packed: Buffer, out: Buffer, to: number): number {
  const cursor = new Cursor(packed);
  const length = (start: number): number => {
    for (let more = start === 15 ? 255 : 0; more === 255;) start += more = cursor.byte();
    return start;
  };
  while (cursor.at < packed.length) {
    const token = cursor.byte();
    const literals = cursor.take(length(token >> 4));
    out.set(literals, to);
    to += literals.length;
    if (cursor.at === packed.length) break;
    const back = cursor.byte() | (cursor.byte() << 8);
    const end = to + length(token & 15) + 4;
    if (back === 0 || back > to || end > out.length) throw new RangeError("A match lies outside the page.");
    for (; to < end; to++) out[to] = out[to - back];
  }
  return to;
}

function unpackLz4(packed: Buffer, size: number): Uint8Array {
  const out = Buffer.allocUnsafe(size);
  return out.subarray(0, unpackLz4Block(packed, out, 0));
}

/** Hadoop puts two sizes before each block. Some writers gave this codec's number to a bare block. */
function unpackHadoopLz4(packed: Buffer, size: number): Uint8Array {
  const blocks: Buffer[] = [];
  let [at, total] = [0, 0];
  while (at + 8 <= packed.length) {
    total += packed.readUInt32BE(at);
    blocks.push(packed.subarray(at + 8, (at += 8 + packed.readUInt32BE(at + 4))));
  }
  if (at !== packed.length || total !== size) return unpackLz4(packed, size);
  const out = Buffer.allocUnsafe(size);
  return out.subarray(
    0,
    blocks.reduce((to, block) => unpackLz4Block(block, out, to), 0),
  );
}

async function zstandard(): Promise<Unpack> {
  const { Decompress } = await import("fzstd");
  // As a stream, since only that tells how much came out, and can be stopped when it is too much.
  return (packed, size) => {
    const out = Buffer.allocUnsafe(size);
    let end = 0;
    new Decompress((block) => {
      out.set(block, end);
      end += block.length;
    }).push(packed, true);
    return out.subarray(0, end);
  };
}

async function unpackerOf(codec: number): Promise<Unpack> {
  if (codec === NONE) return (packed) => Buffer.from(packed);
  if (codec === SNAPPY) {
    requireWebAssembly("Parquet that is compressed with Snappy");
    return unpackSnappy;
  }
  if (codec === GZIP) return (packed, size) => gunzipSync(packed, { maxOutputLength: size });
  if (codec === BROTLI) return (packed, size) => brotliDecompressSync(packed, { maxOutputLength: size });
  if (codec === ZSTANDARD) return zstandard();
  if (codec === LZ4) return unpackLz4;
  if (codec === HADOOP_LZ4) return unpackHadoopLz4;
  throw unsupported(`It is compressed with ${CODECS[codec] ?? `the method ${codec}`}`);
}

/** The result shares no memory with what was packed. */
export async function decompressorOf(codec: number): Promise<Decompress> {
  const unpack = await unpackerOf(codec);
  return (packed, size) => {
    try {
      const bytes = size === 0 ? Buffer.alloc(0) : unpack(packed, size);
      if (bytes.length === size) return asBuffer(bytes);
    } catch {
      // Each library has its own errors, and all mean the same.
    }
    throw damaged("a page cannot be decompressed");
  };
}
