// What passes between the main thread and the workers.
import type { Fault } from "../../src/features/errors.js";
import type { Extent } from "../../src/features/geometries.js";
import type { Range, Warning } from "../../src/features/ledger.js";
import type { Chording } from "../../src/geometry/chording.js";
import type { Chunk } from "../../src/io/buffers.js";
import type { FormatName } from "../formats.js";
import type { PackedRejects } from "../output/packed-rejects.js";
import type { EncoderPlan } from "../output/start-encoder.js";
import type { CurvePlan } from "../stages/curves.js";
import type { SharedChunk } from "./shared-buffer.js";

interface InBranch {
  /** Absent for a stage that all outputs share, and for an output that has none of its own. */
  readonly branch?: number;
}

/** All that the work on an input's chunks needs, as plain data. */
export interface ChunkPlan {
  readonly format: FormatName;
  readonly decoderParams: unknown;
  readonly stages: readonly (InBranch & {
    readonly name: string;
    readonly params: unknown;
    readonly curves: CurvePlan;
  })[];
  /** How many outputs have stages of their own. */
  readonly branches: number;
  readonly outputs: readonly (InBranch & EncoderPlan)[];
  /** For the arcs of rejected features, which are written as GeoJSON. */
  readonly rejectChording: Chording;
  readonly skipRejects: boolean;
}

/** Its chunks are the tasks of a writer. */
export interface TaskPlan {
  readonly writer: FormatName;
}

export type Plan = ChunkPlan | TaskPlan;

export interface Encoded {
  /** By output. */
  readonly encodedChunks: readonly Chunk[];
}

/** Feature and line numbers count from the chunk's start. */
export interface ChunkResult extends Encoded {
  readonly read: number;
  readonly written: number;
  /** The features that a user's stage gave beyond one for each. */
  readonly added: number;
  readonly filtered: number;
  readonly writtenByBranch: readonly number[];
  readonly rejects: PackedRejects;
  /** The first rejection, where none is allowed. Nothing is encoded then. */
  readonly failure?: Fault;
  readonly lineBreaks: number;
  readonly warnings: readonly Warning[];
  /** By stage. */
  readonly ranges: readonly ReadonlyMap<string, Range>[];
  readonly sourceExtent: Extent | null;
  readonly extent: Extent | null;
}

/** Releases the chunk's bytes, which the caller may not use again. */
export type ProcessChunk<Result = ChunkResult> = (chunk: Chunk) => Result | Promise<Result>;

/** A plan comes with the first of its chunks that a thread gets, and is kept until it has ended. */
export type Request = { readonly planId: number } & (
  | {
      readonly chunkId: number;
      readonly plan?: Plan;
      readonly chunk: SharedChunk;
      readonly sharedBuffer: SharedArrayBuffer;
    }
  | { readonly ended: true }
);

/** An error loses its class between threads, so ours travel as data. */
export type Reply = { readonly chunkId: number } & (
  { readonly result: Encoded } | { readonly fault: Fault; readonly usage: boolean }
);
