import type { Batch } from "../features/batch.js";
import type { Layer } from "../features/layer.js";
import type { Ledger, Warn } from "../features/ledger.js";
import type { Chunk } from "../io/buffers.js";
import type { WriteOptions } from "./options.js";

/** `Own` holds the values of the options that only this format has. */
export interface WriteContext<Own = object> {
  /** Where several inputs are merged, what they have in common: no `native` or fixed fields unless they agree. */
  readonly layer: Layer;
  readonly options: WriteOptions & Own & { readonly format: string };
  /** The output's final path less any ".gz", which the runner applies; "-" for standard output. */
  readonly path: string;
  /** The paths of all outputs that are written with it. */
  readonly siblings?: readonly string[];
  /** Databases: one and the same object for all outputs that are published together. */
  readonly together?: object;
  /** Databases: whether a table's rows may be replaced. Files are guarded by the runner. */
  readonly overwrite?: boolean;
  /** Some of the features that will come, where the runner has them. */
  readonly sample?: () => Promise<readonly Batch[]>;
  readonly warn: Warn;
  readonly say: (line: string) => void;
}

/** A file under a temporary name. The runner closes it, and publishes or removes it. */
export interface OutputFile {
  /** For reading it back, or for a library that opens files itself. */
  readonly path: string;
  /** Bytes appended so far. */
  readonly size: number;
  /** `bytes` may be reused once the promise resolves. */
  append(bytes: Uint8Array): Promise<void>;
  /** Overwrites bytes already appended. Not for the main file of a text format, which may be a pipe or gzip. */
  writeAt(position: number, bytes: Uint8Array): Promise<void>;
  /** Starts to flush what was written by way of `path`, so that the disk works while the writer does. */
  startFlushing?(): void;
}

/** The files of one output, which appear together or not at all. */
export interface Destination {
  /**
   * Creates the output itself, or with `name` a file of that name beside it (dropped for standard output). A format that
   * is never streamed may call it again, to start afresh.
   */
  create(name?: string): Promise<OutputFile>;
  /** Creates a temporary file that is never published. */
  scratch(): Promise<OutputFile>;
  /** An unused path in the system's temporary folder, for a library that cannot open long paths. Removed at the end. */
  temporaryPath(): string;
}

/**
 * Turns a batch into an encoded chunk for the assembler, copying what it takes from the batch. What the format cannot hold is
 * counted as a warning in the ledger, or thrown with `feature: batch.rows[i] + 1`.
 */
export type Encode<Meta = unknown> = (batch: Batch, ledger: Ledger) => Chunk<Meta>;

/** What a database has in place of files. `finish` loads the table, unseen by others until the commit. */
export interface PendingTable {
  /** After `finish`: the rows that the table had. Undefined if it is new, or only added to. */
  oldRows(): { readonly count: number; readonly areKept: boolean } | undefined;
  commit(): Promise<void>;
  /** Without a commit, it undoes the load. It may be called while `finish` is at work. */
  close(): void;
}

/** The run's threads, for an assembler whose last step is long. */
export interface Tasks {
  /** At most this many are under way at once: a task starts only after the one this far before it has ended. */
  readonly window: number;
  /**
   * Gives each task, which is plain data, to the writer's `task` in some thread, and the results in order to `take`.
   * `bytes` is about how much data they work on.
   */
  run<Meta>(
    tasks: Iterable<unknown>,
    bytes: number,
    take: (result: Chunk<Meta>) => void | Promise<void>,
  ): Promise<void>;
}

/** Takes the encoded chunks in order, in the main thread. The bytes written never depend on where they were cut. */
export interface Assembler<Meta = unknown> {
  /** The chunk's bytes are reused once the promise resolves. */
  add(encoded: Chunk<Meta>): Promise<void>;
  /** Formats with several layers: the next chunks belong to the layer that was planned as `encoderParams`. */
  turnTo?(encoderParams: unknown): Promise<void>;
  finish(tasks: Tasks): Promise<void>;
  /** Releases what the assembler opened itself, when the output is given up. */
  abort?(): void;
  readonly transaction?: PendingTable;
}

export interface Writer<EncoderParams = unknown, Meta = unknown> {
  /** Checks the options against the layer and gives all that the encoder needs, as plain data. Writes nothing. */
  plan(context: WriteContext): EncoderParams | Promise<EncoderParams>;
  /** Whether the encoder knows of `Batch.added`. If not, it finds those fields in `Batch.properties`. */
  readonly takesAddedFields?: true;
  /** Runs in any thread. */
  encoder(encoderParams: EncoderParams): Encode<Meta> | Promise<Encode<Meta>>;
  assembler(encoderParams: EncoderParams, destination: Destination, context: WriteContext): Promise<Assembler<Meta>>;
  /** Runs in any thread, for `Tasks`. */
  task?(task: unknown): Chunk;
  /** The names of files beside the output `name` that belong to it: those of an old output go when it is replaced. */
  sidecars?(name: string, options: WriteOptions, context: WriteContext): string[];
  /** For a format that is not read: how many features were written to this file, if it tells. */
  readonly countIn?: (path: string) => number | undefined;
  /** Databases: a text that changes if the table is no longer as a load left it. Undefined if there is none. */
  stamp?(url: string, options: WriteOptions): Promise<string | undefined>;
}
