// Stands in for node:zlib. A grid's blocks are read during a transformation, which cannot wait for DecompressionStream.
import { unzlibSync } from "fflate";
import { viewOf } from "../grids/grid-file.js";

/** RFC 1950, section 2.2. */
function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

/** fflate checks no sum, and drops what exceeds the limit, so it would turn a damaged block into wrong shifts. */
export function inflateSync(bytes: Uint8Array, { maxOutputLength }: { maxOutputLength: number }): Uint8Array {
  const inflated = unzlibSync(bytes, { out: new Uint8Array(maxOutputLength) });
  const [sum, view] = [adler32(inflated), viewOf(bytes)];
  // Padding may follow the sum.
  for (let at = bytes.length - 4; at >= 2; at--) if (view.getUint32(at) === sum) return inflated;
  throw new RangeError("the checksum is wrong");
}
