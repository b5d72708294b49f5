/** One lattice's blocks that are in memory, by position. */
export type Blocks = Map<number, Float32Array>;

/** The decoded blocks that one thread keeps, for all grids together. */
const CACHE_BYTES = 24 << 20;
const BLOCK_OVERHEAD_BYTES = 256;

interface Entry {
  readonly owner: Blocks;
  readonly key: number;
  readonly bytes: number;
  newer?: Entry;
}

let oldest: Entry | undefined;
let newest: Entry | undefined;
let count = 0;
let cachedBytes = 0;

/** Adds a block to `owner`, and takes the oldest from their owners. First in, first out: a hit then costs nothing. */
export function cacheBlock(owner: Blocks, key: number, block: Float32Array): void {
  const entry = { owner, key, bytes: block.byteLength + BLOCK_OVERHEAD_BYTES, newer: undefined };
  if (newest) newest.newer = entry;
  newest = entry;
  oldest ??= entry;
  owner.set(key, block);
  count++;
  cachedBytes += entry.bytes;
  // Four blocks meet at a corner, however large they are.
  for (; oldest && cachedBytes > CACHE_BYTES && count > 4; oldest = oldest.newer, count--) {
    oldest.owner.delete(oldest.key);
    cachedBytes -= oldest.bytes;
  }
}
