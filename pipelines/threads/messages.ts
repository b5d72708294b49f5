import type { Fault } from "../../src/features/errors.js";
import type { ChunkPlan, ChunkResult } from "../runner/run-chunk.js";
import type { SharedChunk } from "./shared-buffer.js";

/** A plan comes with the first of its chunks that a thread gets, and is kept until it has ended. */
export type Request = { readonly planId: number } & (
  | {
      readonly taskId: number;
      readonly plan?: ChunkPlan;
      readonly chunk: SharedChunk;
      readonly sharedBuffer: SharedArrayBuffer;
    }
  | { readonly ended: true }
);

/** An error loses its class between threads, so ours travel as data. */
export type Reply = { readonly taskId: number } & (
  { readonly result: ChunkResult } | { readonly fault: Fault; readonly usage: boolean }
);
