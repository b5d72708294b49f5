import type { Fault } from "../../src/features/errors.js";
import type { Parcel } from "../../src/formats/buffers.js";
import type { ChunkPlan, ChunkResult } from "./chunk.js";

export interface ChunkRequest {
  readonly planId: number;
  /** The plans in use, so that a worker can forget the others. */
  readonly livePlans: readonly number[];
  readonly plan: ChunkPlan;
  readonly chunk: Parcel;
}

/** An error loses its class between threads, so ours travel as data. */
export type ChunkReply = { readonly result: ChunkResult } | { readonly fault: Fault; readonly usage: boolean };

export function buffersOf(parcels: readonly Parcel[]): ArrayBuffer[] {
  return [...new Set(parcels.flatMap(({ bytes }) => bytes.map(({ buffer }) => buffer as ArrayBuffer)))];
}
