import type { Crs } from "../crs/model.js";
import type { Batch } from "../features/batch.js";
import type { Layer } from "../features/layer.js";
import type { Ledger, Warn } from "../features/ledger.js";
import type { Chunk } from "../io/buffers.js";
import type { Feed } from "../io/feed.js";
import type { ReadOptions } from "./options.js";

/** How a document is read when it is compared with another. No user sets these. */
export interface ComparingOptions {
  /** It is verified: what a rewrite keeps or moves, but features cannot show, gets a stand-in that can be compared. */
  readonly withStandIns?: boolean;
  /** A layer that is `partOf` another has a row for each feature of that whole; `Records.isForeign` tells the others. */
  readonly withWhole?: boolean;
}

/** `Own` holds the values of the options that only this format has. */
export interface ReadContext<Own = object> {
  /** A regular file. Standard input and gzip have been unpacked to a temporary one. For a database, its URL. */
  readonly path: string;
  /** The path as the user knows it, less any ".gz": sidecar files lie beside it. Null for standard input. */
  readonly origin: string | null;
  readonly options: ReadOptions & ComparingOptions & Own;
  /**
   * Set where a document is rewritten. `options.layer` then names one of its `parts`, and the batches hold every
   * position that must move, which may be more than its features show.
   */
  readonly asDocument?: boolean;
  /** Set where only the attributes are wanted: columns that would be taken for coordinates are then fields. */
  readonly asTable?: boolean;
  readonly warn: Warn;
  /** Adds a line to the run's summary, such as a guess that the user should know of. */
  readonly say: (line: string) => void;
  /** A path for a temporary file, which is removed when the input is closed or the process ends. */
  scratchPath(): string;
}

export interface StreamContext<Own = object> extends ReadContext<Own> {
  /** Whether the user has named the CRS, which overrules the input's. */
  readonly isCrsGiven: boolean;
}

/** Whole records, cut from the input by the splitter. */
export interface InputChunk<Meta = unknown> extends Chunk<Meta> {
  /** The share of the input read so far, 0 to 1. */
  readonly progress: number;
}

export interface OpenInput<DecoderParams = unknown, Meta = unknown> {
  /** With `crsText` where the input states its CRS; the runner adds `crs` and `epoch`. */
  readonly layer: Omit<Layer, "name" | "crs" | "changed"> & { readonly name?: string };
  /** Whether `crsText` is only the format's default, which `--from` overrides without a warning. */
  readonly crsIsDefault?: boolean;
  /** Whether, as a document, its geometries may gain and lose vertices. */
  readonly takesNewVertices?: boolean;
  /** All that the decoder needs, as plain data. */
  readonly decoderParams: DecoderParams;
  /** Replaces `decoderParams` once the CRS is settled, for records that may contradict it. Throws if the whole input does. */
  decoderParamsFor?(crs: Crs): DecoderParams | Promise<DecoderParams>;
  /** For a document whose batches show more than its features: the params that decode only those, for a map. */
  featureParams?(decoderParams: DecoderParams): DecoderParams;
  /** For a table without geometry: the fields that are named like x and y, although it is not read as points. */
  readonly coordinateFields?: readonly string[];
  /** The sidecar files that were read. */
  readonly sidecars: readonly string[];
  /** Databases: about how many bytes will come, or Infinity if that is not known. */
  readonly size?: number;
  /** Text formats: the line breaks before the first chunk. */
  readonly leadingLineBreaks?: number;
  /** Facts for `datumflow info`, such as encoding, delimiter or the other layers. */
  readonly details?: Readonly<Record<string, string | number>>;
  /**
   * The splitter: all records in order, in chunks of about `size` bytes and at least one record. It may be called
   * again. It throws on a damaged or truncated file; `feature` and `line` in its errors count from the file's start.
   */
  chunks(size: number): AsyncIterable<InputChunk<Meta>>;
  /** A few small chunks from all over the input (all of a small one), some 256 KB in all, the same in every run. */
  sample(): Promise<InputChunk<Meta>[]>;
  close(): Promise<void>;
}

/**
 * Gives one feature per record. A bad record gets a null geometry and is rejected in the ledger; a fault that puts
 * other records in doubt is thrown. The chunk's bytes stay as they are. The batch holds until the next call.
 */
export type Decode<Meta = unknown> = Decoder<Meta>["decode"];

/** Declared as a method, which TypeScript checks loosely, so that readers with different `Meta` fit in one table. */
interface Decoder<Meta> {
  decode(chunk: Chunk<Meta>, ledger: Ledger): Batch;
}

export interface ListedLayer {
  /** As the option `layer` takes it. */
  readonly name: string;
  /** Whether the options could mean it: `layer` matches it, or is not given and this is data rather than styles. */
  readonly isCandidate: boolean;
  /** Where a layer is split by its features' systems: the name that it has once they are all in one. */
  readonly partOf?: string;
  /** The name of such a part's heights, which keep it apart when all are in one horizontal system. */
  readonly heights?: string;
}

export interface Reader<DecoderParams = unknown, Meta = unknown> {
  /** Reads headers, in the main thread. */
  open(context: ReadContext): Promise<OpenInput<DecoderParams, Meta>>;
  /**
   * Opens bytes that are still arriving, of which `context.path` holds the start. The sample is from that start, and
   * `chunks` may be called once. Undefined if this input cannot be judged by its start: it is then spooled and opened.
   */
  openStream?(feed: Feed, context: StreamContext): Promise<OpenInput<DecoderParams, Meta> | undefined>;
  /** Formats that may have several layers: all of them, in the file's order. */
  layers?(context: ReadContext): Promise<ListedLayer[]>;
  /** Documents that are rewritten in several passes, each with one CRS: the names of those parts, in order. */
  parts?(context: ReadContext): Promise<string[]>;
  /** Must be cheap: a caller that keeps its batches makes a new decoder for each. Runs in any thread. */
  decoder(decoderParams: DecoderParams): Decode<Meta> | Promise<Decode<Meta>>;
}
