// One output: planned, then assembled from its pieces and published.
import { basename, dirname, join } from "node:path";
import { UsageError } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import { warnOfCollectionMembers } from "../../src/formats/geojson/native.js";
import { releaseBytes, type Chunk } from "../../src/io/buffers.js";
import type { Assembler, WriteContext, Writer } from "../../src/formats/writer.js";
import { WRITERS } from "../../writers/index.js";
import { PendingFiles } from "../files/destination.js";
import { isLink, isStream, realPath, shownPath, STANDARD } from "../files/paths.js";
import { onFile } from "../files/system-errors.js";
import { isTextFormat, withoutGz } from "../job/format-choice.js";
import { warnOfIdleOptions } from "../job/idle-options.js";
import type { Output } from "./model.js";
import { sharedSidecars, writePins, type Pin } from "./shared-sidecars.js";
import type { Notes } from "../../src/features/notes.js";

export interface PlannedOutput {
  readonly output: Output;
  readonly writer: Writer;
  readonly encoderParams: unknown;
  readonly context: WriteContext;
  readonly sidecars: readonly string[];
  readonly kept: readonly string[];
  readonly pins: readonly Pin[];
}

function checkMedium({ path, format }: Output): void {
  const file = shownPath(path);
  if (path !== withoutGz(path) && !isTextFormat(format)) {
    const remedy = 'Leave out ".gz"; a Shapefile can be written as ".zip".';
    throw new UsageError({ code: "bad-output", file, reason: "Only text formats are written as gzip.", remedy });
  }
  if (format === "shapefile" && /\.(geojson|json|csv|gpkg|fgb)\.zip$/i.test(path)) {
    const reason = "A zip archive is written only of a Shapefile, and this name promises another format.";
    throw new UsageError({
      code: "bad-output",
      file,
      reason,
      remedy: 'Leave out ".zip"; text formats can end in ".gz".',
    });
  }
  if (format === "shapefile" && isStream(path)) {
    const reason = "A Shapefile is several files, and cannot go into a pipe.";
    throw new UsageError({ code: "bad-output", file, reason, remedy: "Write it to a .shp or .zip file." });
  }
}

/** Readers look for the other files beside the link or beside its target, so one of the two would keep old ones. */
function checkNoLink(path: string): void {
  if (!isLink(path)) return;
  const reason = "The output is a link, and the files that belong with it would not follow it.";
  const remedy = `Write to ${shownPath(realPath(path))} itself, or remove the link. A link to a folder is fine.`;
  throw new UsageError({ code: "output-is-link", file: shownPath(path), reason, remedy });
}

/** `inputFiles` are all files that were read for `layer`, none of which may be replaced. */
export async function planOutput(
  output: Output,
  layer: Layer,
  inputFiles: readonly string[],
  { warn, say }: Notes,
  together: readonly Output[] = [],
): Promise<PlannedOutput> {
  checkMedium(output);
  const { path, overwrite, ...options } = output;
  warnOfIdleOptions("output", output.format, options, warn);
  const { writer } = await WRITERS[output.format]();
  const siblings = together.map((one) => withoutGz(one.path));
  const context = { layer, options, path: isStream(path) ? STANDARD : withoutGz(path), siblings, warn, say };
  if (output.format !== "geojson") warnOfCollectionMembers(layer, warn);
  const encoderParams = await writer.plan(context);
  const name = basename(context.path);
  const all = isStream(path) ? [] : (writer.sidecars?.(name, options, context) ?? []);
  const sidecars = all.filter((sidecar) => sidecar !== name);
  if (sidecars.length) checkNoLink(path);
  const beside = sidecars.map((sidecar) => join(dirname(path), sidecar));
  const { kept, pins } = sharedSidecars(path, beside, inputFiles, layer, warn);
  return { output, writer, encoderParams, context, sidecars, kept: kept.map((file) => basename(file)), pins };
}

/** `add` each piece, then `finish` and `publish`; in any case `close`. */
export class OpenOutput {
  private finished = false;

  private constructor(
    readonly output: Output,
    private readonly files: PendingFiles,
    private readonly assembler: Assembler,
    private readonly pins: readonly Pin[],
  ) {}

  static async begin({
    output,
    writer,
    encoderParams,
    context,
    sidecars,
    kept,
    pins,
  }: PlannedOutput): Promise<OpenOutput> {
    const { path, overwrite, format } = output;
    const files = await PendingFiles.begin({ path, overwrite, sidecars, kept, sequential: isTextFormat(format) });
    try {
      return new OpenOutput(output, files, await writer.assembler(encoderParams, files, context), pins);
    } catch (error) {
      await files.close();
      throw error;
    }
  }

  /** The next pieces are encoded by this plan, which in a format with several layers may begin another. */
  async turnTo({ encoderParams }: PlannedOutput): Promise<void> {
    await this.assembler.turnTo?.(encoderParams);
  }

  /** Uses up the piece's bytes. */
  async add(encoded: Chunk): Promise<void> {
    await onFile(this.output.path, () => this.assembler.add(encoded));
    encoded.bytes.forEach(releaseBytes);
  }

  async finish(): Promise<void> {
    await onFile(this.output.path, () => this.assembler.finish());
    this.finished = true;
    await this.files.finish();
  }

  replacedPaths(): string[] {
    return this.files.replacedPaths();
  }

  /** Gives the paths of what was published. Files are all in place before this returns its promise. */
  async publish(): Promise<string[]> {
    writePins(this.pins);
    return this.files.publish();
  }

  async close(): Promise<void> {
    if (!this.finished) this.assembler.abort?.();
    await this.files.close();
  }
}
