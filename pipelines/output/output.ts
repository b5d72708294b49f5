// One output: planned, then assembled from its encoded chunks and published.
import { basename, dirname, join } from "node:path";
import { placed, UsageError, type Fault, type Place } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import { releaseBytes, type Chunk } from "../../src/io/buffers.js";
import type { Assembler, PendingTable, Tasks, WriteContext, Writer } from "../../src/formats/writer.js";
import { straightLayer } from "../../src/geometry/chording.js";
import { descriptorOf, featureExtensions, FORMATS, loadWriter } from "../formats.js";
import { PendingFiles, type Target } from "../files/destination.js";
import { databaseOf, isLink, isStream, realPath, shownPath, STANDARD } from "../files/paths.js";
import { explained, onFile } from "../files/system-errors.js";
import { withoutGz } from "../files/format-choice.js";
import { warnOfIdleOptions } from "../config/idle-options.js";
import type { Output } from "./model.js";
import { keepsCurves } from "./start-encoder.js";
import { planSharedSidecars, writeOwnPrjs, type OwnPrj } from "./shared-sidecars.js";
import type { Notes } from "../../src/features/notes.js";
import { abortable } from "../abort.js";

export interface PlannedOutput {
  readonly output: Output;
  readonly writer: Writer;
  readonly encoderParams: unknown;
  readonly context: WriteContext;
  readonly sidecars: readonly string[];
  readonly kept: readonly string[];
  readonly ownPrjs: readonly OwnPrj[];
}

function checkMedium({ path, format }: Output, isPipe: boolean): void {
  const { title, kind, schemes, extensions, media, refuseOutputPath } = descriptorOf(format);
  const refusal = (reason: string, remedy: string): UsageError =>
    new UsageError({ code: "bad-output", file: shownPath(path), reason, remedy });
  if ((kind === "database") !== !!databaseOf(path)) {
    const remedy = schemes ? `Give a URL that starts with ${schemes[0]}://.` : "Leave out the format, or name a file.";
    throw refusal(
      `${title} is ${schemes ? "a database, and this is a file" : "a file, and this is a database"}.`,
      remedy,
    );
  }
  if (path !== withoutGz(path) && !media.gzip) {
    const zipped = FORMATS.flatMap((other) =>
      other.media.zip ? `; a ${other.title} can be written as ".${other.media.zip[0]}"` : [],
    );
    throw refusal("Only text formats are written as gzip.", `Leave out ".gz"${zipped.join("")}.`);
  }
  const problem = refuseOutputPath?.(path);
  if (problem) throw refusal(problem.reason, problem.remedy);
  if (isPipe && media.pipe === "never") {
    const files = [extensions[0], ...(media.zip?.slice(0, 1) ?? [])].join(" or .");
    throw refusal(`A ${title} is several files, and cannot go into a pipe.`, `Write it to a .${files} file.`);
  }
}

/** A format that is only rewritten cannot take features. */
function checkHasDocument({ path, format }: Output, { document }: Layer): void {
  const { title, kind, writesFeaturesFor } = descriptorOf(format);
  if (kind !== "document" || writesFeaturesFor || document) return;
  throw new UsageError({
    code: "document-output",
    file: shownPath(path),
    reason: `${title} is written only from one ${title} file, whose coordinates change: not from another format, a merge or the library's streams.`,
    remedy: `Write another format: ${featureExtensions()}. For ${title} inputs, put {name} in every output's path, give a pipe its --input-format, and in a program use run().`,
  });
}

/** Warns of what only the layer's own format could have kept. */
export function warnOfNativeLoss(layer: Layer, warn: Warn): void {
  FORMATS.find(({ name }) => name === layer.native?.format)?.warnOfNativeLoss?.(layer, warn);
}

/** Some programs look for sidecars beside a link and others beside its target, so one place would keep stale ones. */
function checkNoLink(path: string): void {
  if (!isLink(path)) return;
  const reason = "The output is a link, and the files that belong with it would not follow it.";
  const remedy = `Write to ${shownPath(realPath(path))} itself, or remove the link. A link to a folder is fine.`;
  throw new UsageError({ code: "output-is-link", file: shownPath(path), reason, remedy });
}

/** A writer knows its table, but not how a URL is shown. */
async function onTable<T>(output: Output, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    const place = (fault: Fault): Place => ({ file: fault.file ?? shownPath(output.path) });
    throw databaseOf(output.path) ? placed(explained(error), place) : error;
  }
}

/** `inputFiles` are all files that were read for `layer`, none of which may be replaced. */
export async function planOutput(
  output: Output,
  layer: Layer,
  inputFiles: readonly string[],
  { warn, say }: Notes,
  together: readonly Output[] = [],
  sample?: WriteContext["sample"],
): Promise<PlannedOutput> {
  const isPipe = isStream(output.path);
  checkMedium(output, isPipe);
  checkHasDocument(output, layer);
  const { path, overwrite, stages, neighbours = [], isAlone, ...options } = output;
  warnOfIdleOptions("output", output.format, options, warn);
  const writer = await loadWriter(output.format);
  const siblings = [...together.map((one) => one.path), ...neighbours].map(withoutGz);
  const written = keepsCurves(output.format, layer) ? layer : straightLayer(layer);
  const context = {
    layer: written,
    options,
    path: isPipe ? STANDARD : withoutGz(path),
    siblings,
    warn,
    say,
    together,
    sample,
    overwrite: overwrite === true,
  };
  if (output.format !== layer.native?.format) warnOfNativeLoss(layer, warn);
  const encoderParams = await onTable(output, async () => writer.plan(context));
  const name = basename(context.path);
  const all = isAlone || isPipe ? [] : (writer.sidecars?.(name, options, context) ?? []);
  const theirs = neighbours.map((neighbour) => basename(neighbour).toLowerCase());
  const sidecars = all.filter((sidecar) => sidecar !== name && !theirs.includes(sidecar.toLowerCase()));
  if (sidecars.length) checkNoLink(path);
  const beside = sidecars.map((sidecar) => join(dirname(path), sidecar));
  const { kept, ownPrjs } = isAlone
    ? { kept: [], ownPrjs: [] }
    : planSharedSidecars(path, beside, inputFiles, layer, warn);
  return { output, writer, encoderParams, context, sidecars, kept: kept.map((file) => basename(file)), ownPrjs };
}

/** `add` each encoded chunk, then `finish` and `publish`; in any case `close`. */
export class OpenOutput {
  /** How many it has been given. */
  features = 0;
  private finished = false;

  private constructor(
    readonly output: Output,
    private readonly files: PendingFiles,
    private readonly assembler: Assembler,
    private readonly ownPrjs: readonly OwnPrj[],
  ) {}

  static async begin(
    { output, writer, encoderParams, context, sidecars, kept, ownPrjs }: PlannedOutput,
    { stream, spareStagings }: Pick<Target, "stream" | "spareStagings"> = {},
  ): Promise<OpenOutput> {
    const { path, overwrite, format } = output;
    const sequential = descriptorOf(format).media.pipe === "streamed";
    const files = await PendingFiles.begin({ path, overwrite, sidecars, kept, sequential, stream, spareStagings });
    try {
      return new OpenOutput(output, files, await writer.assembler(encoderParams, files, context), ownPrjs);
    } catch (error) {
      await files.close();
      throw error;
    }
  }

  /** The next chunks are encoded by this plan, which in a format with several layers may begin another. */
  async turnTo({ encoderParams }: PlannedOutput): Promise<void> {
    await this.assembler.turnTo?.(encoderParams);
  }

  /** Releases the chunk's bytes for reuse. */
  async add(encoded: Chunk, features: number): Promise<void> {
    this.features += features;
    await onFile(this.output.path, () => this.assembler.add(encoded));
    encoded.bytes.forEach(releaseBytes);
  }

  /** A server may take any time, so the signal ends the wait for it. */
  async finish(tasks: Tasks, signal?: AbortSignal): Promise<void> {
    const finishing = onTable(this.output, () => onFile(this.output.path, () => this.assembler.finish(tasks)));
    await (this.table ? abortable(finishing, signal) : finishing);
    this.finished = true;
    await this.files.finish();
  }

  /** Whether nothing of it leaves its hidden folder before `publish`. */
  get isStaged(): boolean {
    return this.files.isStaged;
  }

  /** Set where the output is a table of a database. */
  get table(): PendingTable | undefined {
    return this.assembler.transaction;
  }

  replacedPaths(): string[] {
    return this.files.replacedPaths();
  }

  /** Gives the paths of what was published. Files are all in place before this returns its promise. */
  async publish(): Promise<string[]> {
    const { table } = this;
    if (table) return onTable(this.output, () => table.commit()).then(() => []);
    writeOwnPrjs(this.ownPrjs);
    return this.files.publish();
  }

  async close(): Promise<void> {
    this.table?.close();
    if (!this.finished) this.assembler.abort?.();
    await this.files.close();
  }
}
