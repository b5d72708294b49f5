import { Writable } from "node:stream";
import { placed, UsageError } from "../../src/features/errors.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Encode } from "../../src/formats/writer.js";
import { checkConfig } from "../config/check.js";
import type { OutputConfig } from "../config/types.js";
import { OutgoingBytes } from "../files/outgoing.js";
import { databaseOf, STANDARD } from "../files/paths.js";
import { formatOfPath, unknownFormat } from "../files/format-choice.js";
import { FORMAT_NAMES } from "../formats.js";
import { CHUNK_BYTES, inFile } from "../input/input.js";
import { checkNotInput, checkNotThere } from "../job/check-paths.js";
import { OpenOutput, planOutput } from "../output/output.js";
import { encoderPlan, startEncoder } from "../output/start-encoder.js";
import { placeInFile } from "../input/position.js";
import { tasksFor } from "../threads/tasks.js";
import { Workers } from "../threads/workers.js";
import { badArgument, checkOptions, targetOf, type WriteTarget } from "./arguments.js";
import { asFeatureBatch, StreamLog, type Origin, type StreamOptions } from "./feature-batch.js";

export type WriteStreamOptions = Omit<OutputConfig, "path"> & Pick<StreamOptions, "onWarning">;

type Done = (error?: Error | null) => void;

class OutputStream extends Writable {
  private begun: { readonly origin: Origin; readonly encode: Encode; readonly output: OpenOutput } | undefined;
  private busy: Promise<unknown> = Promise.resolve();

  private readonly outgoing: OutgoingBytes | undefined;

  constructor(
    private readonly config: OutputConfig,
    private readonly log: StreamLog,
    stream?: Writable,
  ) {
    super({ objectMode: true, highWaterMark: 1 });
    this.outgoing = stream && new OutgoingBytes(stream, (error) => this.destroy(error));
  }

  override _write(item: unknown, _encoding: BufferEncoding, done: Done): void {
    this.track(this.add(item), done);
  }

  override _final(done: Done): void {
    this.track(this.complete(), done);
  }

  override _destroy(error: Error | null, done: Done): void {
    this.outgoing?.abandon(error);
    this.busy.then(() => this.begun?.output.close()).then(() => done(error), done);
  }

  private track(work: Promise<void>, done: Done): void {
    this.busy = work.then(
      () => done(),
      (error: unknown) => done(inFile(error, this.outgoing?.path ?? this.config.path) as Error),
    );
  }

  private async begin(origin: Origin): Promise<NonNullable<typeof this.begun>> {
    await checkConfig({ input: "-", output: this.config });
    if (this.config.stages) {
      const reason = "write() takes no `stages`.";
      throw new UsageError({ code: "bad-config", reason, remedy: "Put each before it in the pipeline, with stage()." });
    }
    const format = this.config.format ?? formatOfPath(this.config.path);
    if (!format) throw unknownFormat(this.config.path, "output");
    const output = {
      ...this.config,
      format,
      layer: this.config.layer ?? databaseOf(this.config.path)?.spell(origin.layer.name),
    };
    checkNotInput(output.path, origin.files);
    checkNotThere([output]);
    const plan = await planOutput(output, origin.layer, origin.files, this.log, [], () => origin.sample());
    const encode = await startEncoder(encoderPlan(format, plan.encoderParams, origin.layer));
    return { origin, encode, output: await OpenOutput.begin(plan, { stream: this.outgoing }) };
  }

  private async add(item: unknown): Promise<void> {
    const { origin, batch, offset } = asFeatureBatch(item);
    this.begun ??= await this.begin(origin);
    if (origin !== this.begun.origin) {
      const remedy = "Merge inputs with run(), which makes their systems and fields agree.";
      throw new UsageError({ code: "mixed-streams", reason: "The batches come from several sources.", remedy });
    }
    const ledger = new Ledger();
    try {
      await this.begun.output.add(this.begun.encode(batch, ledger), batch.rows.length);
    } catch (error) {
      throw placed(error, (fault) => (fault.feature === undefined ? {} : placeInFile(offset, fault)));
    }
    this.log.settle(ledger, batch, offset);
  }

  private async complete(): Promise<void> {
    if (!this.begun)
      throw badArgument(
        "The stream ended without a batch of features.",
        "Put read() or fromFeatures() before write().",
      );
    const { output } = this.begun;
    await output.finish(tasksFor(output.output.format, new Workers(0, CHUNK_BYTES)));
    if (!this.destroyed) await output.publish();
    this.begun = undefined;
    await output.close();
    await this.outgoing?.end();
  }
}

/**
 * A stream into a file, which appears only once all has been written, or into a stream, which is ended only then and
 * destroyed if anything fails. The options are those of a config's `output`.
 */
export function write(target: WriteTarget, given: WriteStreamOptions = {}): Writable {
  checkOptions("write", given);
  const { onWarning, ...options } = given;
  const log = new StreamLog({ onWarning });
  const place = targetOf(target);
  if (typeof place === "string") return new OutputStream({ ...options, path: place }, log);
  if (options.format) return new OutputStream({ ...options, path: STANDARD }, log, place);
  const remedy = `Give it, as in write(stream, { format: "${FORMAT_NAMES[0]}" }).`;
  throw badArgument("A stream has no name that tells the format.", remedy);
}
