import { POINT_BYTES, SLOT_BYTES, SLOTS } from "./layout.js";
import { LOOP_BYTES } from "./loop-bytes.js";

/** See tools/make-patch-loop.ts. */
type MapPoints = (
  start: number,
  end: number,
  left: number,
  bottom: number,
  perSize: number,
  firstKey: number,
  firstSlot: number,
) => number;

/** As much of it as is used here; its types come only with those of the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: { map: MapPoints; memory: { buffer: ArrayBuffer } } };
};

export interface Loop {
  readonly map: MapPoints;
  readonly points: Float64Array;
  /** Copies a patch's factors into its slot, which evicts the patch that was there. */
  install(key: number, factors: Float64Array): void;
}

function instantiate(): Loop | null {
  try {
    const bytes = Uint8Array.from(atob(LOOP_BYTES), (character) => character.charCodeAt(0));
    const { map, memory } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
    const slots = new Float64Array(memory.buffer, POINT_BYTES);
    const install: Loop["install"] = (key, factors) => {
      const start = ((key % SLOTS) * SLOT_BYTES) / 8;
      slots[start] = key;
      slots.set(factors, start + 2);
    };
    return { map, install, points: new Float64Array(memory.buffer, 0, POINT_BYTES / 8) };
  } catch {
    return null;
  }
}

let loop: Loop | null | undefined;

/** One for the whole thread. Null where WebAssembly is switched off, or cannot reserve its address space. */
export function patchLoop(): Loop | null {
  return loop === undefined ? (loop = instantiate()) : loop;
}
