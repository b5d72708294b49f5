// Bytes cross between threads in shared memory. Transferring a buffer would save the copy, but once a thread has given
// one away, V8 checks every access to every typed array for that, which costs a quarter of the codecs' speed.
import { lentBytes, releaseBytes, takeBytes, type Chunk } from "../../src/io/buffers.js";

/** Holds a chunk, and then what it encodes to. Only the part that is used takes up memory. */
const SHARED_BUFFER_BYTES = 8 << 20;
const WORD = 8;

/** A chunk whose bytes lie in a shared buffer or, if they did not fit, in buffers of their own that are transferred. */
export type SharedChunk = Chunk;

export function newSharedBuffer(): SharedArrayBuffer {
  return new SharedArrayBuffer(SHARED_BUFFER_BYTES);
}

/** `set` would copy shared memory a word at a time, or even a byte. */
function copyInto(target: Buffer, bytes: Uint8Array): Buffer {
  return bytes.length > 0 ? target.fill(bytes) : target;
}

/** Releases the chunks' bytes. Gives what to post, and what to transfer with it. */
export function toShared(chunks: readonly Chunk[], sharedBuffer: SharedArrayBuffer): [SharedChunk[], ArrayBuffer[]] {
  const all = chunks.flatMap(({ bytes }) => bytes);
  if (all.reduce((sum, { length }) => sum + length + WORD, 0) > sharedBuffer.byteLength) {
    return [
      chunks.map(({ bytes, meta }) => ({ bytes, meta })),
      [...new Set(all.map(({ buffer }) => buffer as ArrayBuffer))],
    ];
  }
  let end = 0;
  const place = (bytes: Uint8Array): Uint8Array => {
    const copy = copyInto(Buffer.from(sharedBuffer, WORD * Math.ceil(end / WORD), bytes.length), bytes);
    end = copy.byteOffset + copy.length;
    return copy;
  };
  const shared = chunks.map(({ bytes, meta }) => ({ bytes: bytes.map(place), meta }));
  all.forEach(releaseBytes);
  return [shared, []];
}

/** Copies the chunk into this thread's own memory, after which its shared buffer is free. */
export function fromShared({ bytes, meta }: SharedChunk): Chunk {
  const own = (view: Uint8Array): Buffer => {
    if (view.buffer instanceof ArrayBuffer) return Buffer.from(view.buffer, view.byteOffset, view.length);
    return copyInto(takeBytes(view.length).subarray(0, view.length), view);
  };
  return { bytes: bytes.map(own), meta };
}

/** What a thread has encoded. One run of bytes, as text is, is written from where it lies. `giveBack` is told when the shared buffer is free. */
export function received(chunks: readonly SharedChunk[], giveBack: () => void): Chunk[] {
  const isOneRun = chunks.length === 1 && chunks[0].bytes.length === 1;
  const lent = isOneRun ? lentBytes(chunks[0].bytes[0], giveBack) : undefined;
  if (lent) return [{ bytes: [lent], meta: chunks[0].meta }];
  const own = chunks.map(fromShared);
  giveBack();
  return own;
}
