// Bytes cross between threads in shared memory. Transferring a buffer would save the copy, but once a thread has given
// one away, V8 checks every access to every typed array for that, which costs a quarter of the codecs' speed.
import { releaseBytes, takeBytes, type Parcel } from "../../src/formats/buffers.js";

/** Holds a chunk, and then what it encodes to. Only the part that is used takes up memory. */
const TRAY_BYTES = 8 << 20;
const WORD = 8;

/** A parcel whose bytes are views of a tray, or where they did not fit, buffers of their own to be transferred. */
export type Packed = Parcel;

export function newTray(): SharedArrayBuffer {
  return new SharedArrayBuffer(TRAY_BYTES);
}

/** Uses up the parcels' bytes. Gives what to post, and what to transfer with it. */
export function pack(parcels: readonly Parcel[], tray: SharedArrayBuffer): [Packed[], ArrayBuffer[]] {
  const all = parcels.flatMap(({ bytes }) => bytes);
  if (all.reduce((sum, { length }) => sum + length + 2 * WORD, 0) > tray.byteLength) {
    return [
      parcels.map(({ bytes, meta }) => ({ bytes, meta })),
      [...new Set(all.map(({ buffer }) => buffer as ArrayBuffer))],
    ];
  }
  let end = 0;
  const place = (bytes: Uint8Array): Uint8Array => {
    // V8 copies shared memory by words only if both sides are aligned alike.
    const copy = new Uint8Array(tray, WORD * Math.ceil(end / WORD) + (bytes.byteOffset % WORD), bytes.length);
    copy.set(bytes);
    end = copy.byteOffset + copy.length;
    return copy;
  };
  const packed = parcels.map(({ bytes, meta }) => ({ bytes: bytes.map(place), meta }));
  all.forEach(releaseBytes);
  return [packed, []];
}

/** The parcel in this thread's own memory, after which its tray is free. */
export function unpack({ bytes, meta }: Packed): Parcel {
  const own = (view: Uint8Array): Buffer => {
    if (view.buffer instanceof ArrayBuffer) return Buffer.from(view.buffer, view.byteOffset, view.length);
    const start = view.byteOffset % WORD;
    const copy = takeBytes(start + view.length).subarray(start, start + view.length);
    copy.set(view);
    return copy;
  };
  return { bytes: bytes.map(own), meta };
}
