// Each thread reuses the buffers of its input chunks and encoded chunks.
// Left to the garbage collector, they would pile up to several times the memory in use.

const POOLED_BYTES = 2 << 20;
/** More than are ever under way, since one that is left to the garbage collector costs more than one that is kept. */
const MOST_POOLED = 40;
/**
 * Only the pages that have been written take up memory, so a buffer that has held little is kept for such uses: there
 * is a pool for each power of two of the size that was asked for.
 */
const pools = Array.from({ length: 33 }, (): ArrayBuffer[] => []);
const poolOf = new WeakMap<ArrayBufferLike, ArrayBuffer[]>();

/** At least `size` uninitialised bytes, on a buffer of their own so that it can be transferred. */
export function takeBytes(size: number): Buffer {
  if (size > POOLED_BYTES || size < POOLED_BYTES / 64) return Buffer.allocUnsafeSlow(size);
  const pool = pools[Math.clz32(size)];
  const buffer = pool.pop() ?? Buffer.allocUnsafeSlow(POOLED_BYTES).buffer;
  poolOf.set(buffer, pool);
  return Buffer.from(buffer);
}

/** For a buffer that is not of this thread's pools: who wants it back. */
const lenders = new WeakMap<ArrayBufferLike, () => void>();

/** Bytes of another thread, for use as if `takeBytes` had given them. Undefined if they are too few to be reused. */
export function lentBytes(bytes: Uint8Array, giveBack: () => void): Buffer | undefined {
  if (bytes.length < POOLED_BYTES / 64 || bytes.length > POOLED_BYTES) return undefined;
  lenders.set(bytes.buffer, giveBack);
  return asBuffer(bytes);
}

/** Hands the whole buffer under `bytes` back; no view of it may be used afterwards. */
export function releaseBytes({ buffer }: Uint8Array): void {
  lenders.get(buffer)?.();
  lenders.delete(buffer);
  const pool = poolOf.get(buffer);
  poolOf.delete(buffer);
  // One that was transferred has no length.
  if (pool && buffer.byteLength > 0 && pool.length < MOST_POOLED) pool.push(buffer as ArrayBuffer);
}

/** The same memory with Buffer's methods, which a transfer between threads strips. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  // A call into the runtime costs as much as copying some dozens of bytes.
  if (end - start > 64) target.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
  else while (start < end) target[at++] = source[start++];
}

// For a row of some hundred bytes, a loop over words is quicker than a call into the runtime.

export function copyByWords(source: DataView, start: number, target: DataView, at: number, length: number): void {
  let done = 0;
  for (; done + 4 <= length; done += 4) target.setInt32(at + done, source.getInt32(start + done, true), true);
  for (; done < length; done++) target.setUint8(at + done, source.getUint8(start + done));
}

export function areSameBytes(one: DataView, start: number, other: DataView, at: number, length: number): boolean {
  let done = 0;
  while (done + 4 <= length && one.getInt32(start + done, true) === other.getInt32(at + done, true)) done += 4;
  while (done < length && one.getUint8(start + done) === other.getUint8(at + done)) done++;
  return done === length;
}

/** What crosses between threads: `bytes` come from `takeBytes` and are moved, and `meta` is plain data and is copied. */
export interface Chunk<Meta = unknown> {
  readonly bytes: readonly Uint8Array[];
  readonly meta: Meta;
}
