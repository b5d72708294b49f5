/** FNV-1a (Fowler, Noll and Vo), for a hash table. Its high bits are mixed best, so they are folded into the low. */
export function hashOfBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash ^ (hash >>> 16);
}
