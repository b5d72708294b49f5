import type { Fault } from "../../src/features/errors.js";
import type { Parcel } from "../../src/formats/buffers.js";
import type { ChunkPlan, ChunkResult } from "./chunk.js";

/** A plan comes with the first of its chunks that a thread gets, and is kept until it has ended. */
export type Request = { readonly planId: number } & (
  { readonly taskId: number; readonly plan?: ChunkPlan; readonly chunk: Parcel } | { readonly ended: true }
);

/** An error loses its class between threads, so ours travel as data. */
export type Reply = { readonly taskId: number } & (
  { readonly result: ChunkResult } | { readonly fault: Fault; readonly usage: boolean }
);

export function buffersOf(parcels: readonly Parcel[]): ArrayBuffer[] {
  return [...new Set(parcels.flatMap(({ bytes }) => bytes.map(({ buffer }) => buffer as ArrayBuffer)))];
}
