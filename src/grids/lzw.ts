const CLEAR = 256;
const END = 257;
const MAX_CODES = 4096;

/** TIFF's LZW (TIFF 6.0, section 13). Gives at most `limit` bytes, and fewer if the data is short or damaged. */
export function decodeLzw(input: Uint8Array, limit: number): Uint8Array {
  const output = new Uint8Array(limit);
  // Each code stands for a run of bytes that is already in the output.
  const starts = new Uint32Array(MAX_CODES);
  const lengths = new Uint16Array(MAX_CODES);
  let written = 0;
  let codes = END + 1;
  for (let bit = 0; written < limit;) {
    const width = Math.min(12, 32 - Math.clz32(codes));
    if (bit + width > 8 * input.length) break;
    const at = bit >>> 3;
    const code =
      (((input[at] << 16) | (input[at + 1] << 8) | input[at + 2]) >> (24 - width - (bit & 7))) % (1 << width);
    bit += width;
    if (code === END || code >= codes) break;
    if (code === CLEAR) {
      codes = END + 1;
      continue;
    }
    const start = written;
    if (code < CLEAR) output[written++] = code;
    else for (let k = 0; k < lengths[code] && written < limit; k++) output[written++] = output[starts[code] + k];
    if (codes < MAX_CODES) {
      // This run and the first byte of the next.
      starts[codes] = start;
      lengths[codes++] = written - start + 1;
    }
  }
  return output.subarray(0, written);
}
