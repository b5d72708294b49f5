import type { Batch } from "../../src/features/batch.js";
import { DatumflowError, placed, type Place } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import { Ledger } from "../../src/features/ledger.js";
import { releaseBytes } from "../../src/io/buffers.js";
import { loadReader, type FormatName } from "../formats.js";
import type { InputChunk, OpenInput, Reader } from "../../src/formats/reader.js";
import type { InputConfig } from "../config/types.js";
import { databaseOf, isStreamWith, shownPath, STANDARD, statOf } from "../files/paths.js";
import type { IncomingBytes } from "../files/incoming.js";
import { Scratch } from "../files/scratch.js";
import { checkUnchanged, stampFrom, stampOf, type Stamp } from "../files/stamps.js";
import { explained } from "../files/system-errors.js";
import { asRegularFile } from "../files/unpack.js";
import { formatOfInput, datasetName, unknownFormat, withoutGz } from "../files/format-choice.js";
import { warnOfIdleOptions } from "../config/idle-options.js";
import { inputLayer } from "./input-layer.js";
import { openStream } from "./open-stream.js";
import { advance, placeInChunk, placeInFile, throwFirstRejection, type Offset } from "./position.js";
import { survivors } from "../stages/apply-stage.js";
import type { Notes } from "../../src/features/notes.js";
import type { Source } from "../stages/plan-stage.js";

export type { InputConfig };

/** A chunk of this size fits the processor's second-level cache, and once encoded still fits a pooled buffer. */
export const CHUNK_BYTES = 1 << 19;

export interface OpenConfig extends InputConfig {
  readonly asDocument?: boolean;
  readonly asTable?: boolean;
  /** With the path "-": what takes the place of standard input. */
  readonly incoming?: IncomingBytes;
  /** Whether that is taken in whole, even if it could be read as it arrives. */
  readonly spool?: boolean;
}

export interface Decoded {
  /** With the rejected records still in it. */
  readonly batch: Batch;
  readonly ledger: Ledger;
  readonly offset: Offset;
  readonly locate: (row: number) => Place;
}

export function inputLabel(path: string): string {
  return path === STANDARD ? "standard input" : shownPath(path);
}

/** The error as a DatumflowError where possible, naming `file` unless it names another. */
export function inFile(error: unknown, file: string): unknown {
  return placed(explained(error), (fault) => ({ file: shownPath(fault.file ?? file) }));
}

function emptyInput(): DatumflowError {
  return new DatumflowError({ code: "empty-input", reason: "It is empty.", remedy: "Check the step that makes it." });
}

/** An opened input. Its batches are as the reader gives them, in the calling thread. */
export class Input implements Source {
  readonly start: Offset;
  private sampled: Promise<InputChunk[]> | undefined;

  private constructor(
    readonly label: string,
    readonly format: FormatName,
    readonly layer: Layer,
    /** The input and its sidecars; for a pipe, its copy; for a database, its URL without a password. */
    readonly files: readonly string[],
    /** Of those files as they were when it was opened. */
    readonly stamps: readonly Stamp[],
    readonly opened: OpenInput,
    private readonly reader: Reader,
    private readonly cleanUp: () => Promise<void>,
  ) {
    this.start = { file: label, features: 0, lineBreaks: opened.leadingLineBreaks ?? 0 };
  }

  static async open(
    { incoming, spool, asTable, ...config }: OpenConfig,
    notes: Notes,
    baseDir = ".",
    signal?: AbortSignal,
  ): Promise<Input> {
    const { path: given, crs: stated, assumeCrs, epoch, epochField, curveTolerance, asDocument, ...options } = config;
    const label = incoming ? "the input stream" : inputLabel(given);
    const scratch = new Scratch();
    const stats = statOf(given);
    const isPipe = isStreamWith(given, stats);
    const stamps = isPipe || databaseOf(given) ? [] : [stampFrom(given, stats)];
    let opened: OpenInput | undefined;
    incoming?.retain();
    const cleanUp = async (): Promise<void> => {
      scratch.remove();
      await incoming?.release();
    };
    try {
      const origin = isPipe ? null : withoutGz(given);
      const { warn, say } = notes;
      const context = { origin, options, asDocument, asTable, warn, say, scratchPath: (): string => scratch.path() };
      // Whether an assumed system fits is judged from all over the input.
      const mayStream = incoming && !spool && assumeCrs === undefined;
      const streamed = mayStream
        ? await openStream(incoming, { ...context, isCrsGiven: stated !== undefined })
        : undefined;
      const path =
        streamed?.path ??
        (await asRegularFile((await incoming?.whole()) ?? given, scratch, signal).catch((error: unknown) => {
          throw explained(error, given);
        }));
      const format = streamed?.format ?? formatOfInput(path, origin && given, options);
      if (!format) throw statOf(path)?.size === 0 ? emptyInput() : unknownFormat(label, "input");
      const reader = await loadReader(format);
      opened = streamed?.opened ?? (await reader.open({ ...context, path, options: { ...options, format } }));
      stamps.push(...opened.sidecars.map(stampOf));
      // To name the only layer of a file is no mistake.
      const named = asDocument || options.layer === opened.layer.name ? undefined : options.layer;
      warnOfIdleOptions("input", format, { ...options, layer: named }, warn);
      const name = incoming ? "features" : given === STANDARD ? "stdin" : datasetName(given);
      let crs = stated;
      if (crs === undefined && assumeCrs !== undefined) {
        const { assumedCrs } = await import("./assume-crs.js");
        crs = await assumedCrs(opened, reader, [assumeCrs].flat(), baseDir, notes);
      }
      const layer = inputLayer(opened, name, { crs, epoch, epochField, curveTolerance }, baseDir, warn);
      if (layer.crs && opened.decoderParamsFor)
        opened = { ...opened, decoderParams: await opened.decoderParamsFor(layer.crs) };
      return new Input(
        label,
        format,
        asDocument ? { ...layer, document: { path, takesNewVertices: opened.takesNewVertices } } : layer,
        [databaseOf(given) ? label : origin ? given : path, ...opened.sidecars],
        stamps,
        opened,
        reader,
        cleanUp,
      );
    } catch (error) {
      await opened?.close();
      await cleanUp();
      checkUnchanged(stamps);
      throw inFile(error, label);
    }
  }

  /** In bytes, with its sidecars; 0 where that is not known. */
  get size(): number {
    const sizeOf = (file: string): number => (this.stamps.find(({ path }) => path === file) ?? statOf(file))?.size ?? 0;
    return this.opened.size ?? this.files.reduce((sum, file) => sum + sizeOf(file), 0);
  }

  /** The sampled chunks are kept, so later calls work even after `close`. */
  async sample(): Promise<Batch[]> {
    const batches: Batch[] = [];
    for (const chunk of await (this.sampled ??= this.opened.sample())) {
      const decode = await this.reader.decoder(this.opened.decoderParams);
      const ledger = new Ledger();
      try {
        batches.push(survivors(decode(chunk, ledger), ledger));
      } catch (error) {
        // The fault is reported, with its place, when the whole input is read.
        if (!(error instanceof DatumflowError)) throw error;
      }
    }
    return batches;
  }

  /** All records in order. Unless they are `lasting`, each batch holds only until the next. */
  async *decoded({ lasting = false, asFeatures = false, chunkSize = CHUNK_BYTES } = {}): AsyncGenerator<Decoded> {
    const { decoderParams } = this.opened;
    const params = (asFeatures && this.opened.featureParams?.(decoderParams)) || decoderParams;
    let next = this.start;
    let decode = await this.reader.decoder(params);
    for await (const chunk of this.opened.chunks(chunkSize)) {
      const offset = next;
      const ledger = new Ledger();
      let batch: Batch;
      try {
        batch = decode(chunk, ledger);
      } catch (error) {
        throw placed(error, (fault) => placeInFile(offset, fault));
      }
      const { records } = batch;
      next = advance(offset, batch.rows.length, records.lineBreaks);
      yield { batch, ledger, offset, locate: (row) => placeInFile(offset, placeInChunk(records, row)) };
      if (lasting) decode = await this.reader.decoder(params);
      else chunk.bytes.forEach(releaseBytes);
    }
    checkUnchanged(this.stamps);
  }

  /** All features; a bad record is an error. */
  async *scan(): AsyncGenerator<Batch> {
    for await (const { batch, ledger, offset } of this.decoded()) {
      throwFirstRejection(ledger, batch.records, offset);
      yield batch;
    }
  }

  /** The source for planning, to which bad records do not matter: the run deals with them. */
  lenient(): Source {
    const scan = async function* (input: Input): AsyncGenerator<Batch> {
      for await (const { batch, ledger } of input.decoded()) yield survivors(batch, ledger);
    };
    return { layer: this.layer, sample: () => this.sample(), scan: () => scan(this) };
  }

  async close(): Promise<void> {
    await this.opened.close();
    await this.cleanUp();
  }
}

/** Opens the input for as long as `use` takes, and names it in any error. */
export async function withInput<T>(config: OpenConfig, notes: Notes, use: (input: Input) => Promise<T>): Promise<T> {
  const input = await Input.open(config, notes);
  try {
    return await use(input);
  } catch (error) {
    throw inFile(error, input.label);
  } finally {
    await input.close();
  }
}
