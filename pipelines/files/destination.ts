import { createReadStream, createWriteStream } from "node:fs";
import { chmod } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { UsageError } from "../../src/features/errors.js";
import type { Warn } from "../../src/features/ledger.js";
import { isPrj } from "../../src/formats/prj.js";
import type { Destination, OutputFile } from "../../src/formats/writer.js";
import { sha256OfFile } from "./checksum.js";
import { DiskFile, type ClosableFile } from "./disk-file.js";
import { databaseOf, filesAmong, isStream, realPath, STANDARD, statOf } from "./paths.js";
import { Scratch } from "./scratch.js";
import { Staging, type SpareStagings } from "./staging.js";
import { StreamFile } from "./stream-file.js";
import { explained, onFile } from "./system-errors.js";

export interface Target {
  /** Absolute, or "-". */
  readonly path: string;
  /** "identical" replaces only files that hold the very bytes that were written: those of an earlier try. */
  readonly overwrite?: boolean | "identical";
  /** Whether the main file is written from start to end, and so can go straight into a pipe. */
  readonly sequential?: boolean;
  /** Names beside the target that belong to it: whatever is there under them goes. */
  readonly sidecars?: readonly string[];
  /** Names beside the target that stay as they are, whatever the writer makes. */
  readonly kept?: readonly string[];
  /** With the path "-": what takes the place of standard output. */
  readonly stream?: ClosableFile;
  readonly warn?: Warn;
  readonly spareStagings?: SpareStagings;
}

export function outputExists(file: string): UsageError {
  const remedy = "Add --overwrite (in a config, `overwrite: true`) to replace it, or choose another name.";
  return new UsageError({ code: "output-exists", file, reason: "The output exists already.", remedy });
}

/** The files of one output on their way to their final names: `finish`, then `publish`, and in any case `close`. */
export abstract class PendingFiles implements Destination {
  abstract readonly isStaged: boolean;
  private readonly files: ClosableFile[] = [];
  private readonly temporary = new Scratch();

  constructor(protected readonly target: Target) {}

  static async begin(target: Target): Promise<PendingFiles> {
    // A database needs only scratch files, which lie where those of a pipe do.
    if (isStream(target.path) || databaseOf(target.path)) return new PipedFiles(target);
    return new StagedFiles(
      target,
      await onFile(target.path, () => Staging.begin(realPath(target.path), target.spareStagings)),
    );
  }

  async create(name?: string): Promise<OutputFile> {
    const file = await this.open(name);
    if (name !== undefined || !/\.gz$/i.test(this.target.path)) return this.track(file);
    return this.track(new (await import("./gzip-file.js")).GzipFile(file));
  }

  async scratch(): Promise<OutputFile> {
    return this.track(await DiskFile.create(this.scratchPath(), this.target.path, false));
  }

  temporaryPath(): string {
    return this.temporary.path();
  }

  /** After `finish`: the paths of the files that publishing will replace or remove. */
  replacedPaths(): string[] {
    return [];
  }

  /** Completes and flushes the files, and does all else that can fail before they appear. */
  async finish(): Promise<void> {
    await Promise.all(this.files.map((file) => file.finish()));
  }

  /** Gives the paths of the files. */
  abstract publish(): string[];

  async close(): Promise<void> {
    await Promise.all(this.files.map((file) => file.close()));
    this.temporary.remove();
  }

  protected abstract open(name: string | undefined): Promise<ClosableFile>;
  protected abstract scratchPath(): string;

  private track(file: ClosableFile): ClosableFile {
    this.files.push(file);
    return file;
  }
}

class StagedFiles extends PendingFiles {
  readonly isStaged = true;
  private written: string[] = [];
  private replaced: string[] = [];
  private readonly name: string;
  private readonly home: string;

  constructor(
    target: Target,
    private readonly staging: Staging,
  ) {
    super(target);
    this.name = basename(staging.target);
    this.home = dirname(staging.target);
  }

  override async finish(): Promise<void> {
    await super.finish();
    const { sidecars = [], kept = [], overwrite } = this.target;
    const isOurs = (name: string): boolean => !kept.some((one) => one.toLowerCase() === name.toLowerCase());
    const all = new Set([this.name, ...this.written, ...sidecars]);
    this.written = [...all].filter((name) => this.written.includes(name) && isOurs(name));
    this.replaced = filesAmong(this.home, [...all].filter(isOurs));
    for (const name of overwrite === true ? [] : this.replaced) {
      if (!(await this.isRewritten(name))) throw outputExists(join(this.home, name));
    }
    for (const name of this.replaced) if (this.written.includes(name)) await this.keepMode(name);
  }

  override replacedPaths(): string[] {
    return this.replaced.map((name) => join(this.home, name));
  }

  publish(): string[] {
    try {
      this.staging.publish(this.written, this.replaced);
    } catch (error) {
      throw explained(error, this.staging.target);
    }
    return this.written.map((name) => join(this.home, name));
  }

  override async close(): Promise<void> {
    await super.close();
    await this.staging.end();
  }

  protected open(name = this.name): Promise<ClosableFile> {
    this.written.push(name);
    return DiskFile.create(this.staging.pathFor(name), join(this.home, name), true);
  }

  protected scratchPath(): string {
    return this.staging.scratchPath();
  }

  /** A private file stays private when it is replaced. Some shares have no modes, and refuse to set one. */
  private async keepMode(name: string): Promise<void> {
    const old = statOf(join(this.home, name));
    if (old) await chmod(this.staging.pathFor(name), old.mode & 0o777).catch(() => undefined);
  }

  /** out.shp and out.csv share out.prj: rewriting it with the same bytes needs no `overwrite`. */
  private async isRewritten(name: string): Promise<boolean> {
    const isShared = isPrj(name) && name !== this.name;
    if (!(isShared || this.target.overwrite === "identical") || !this.written.includes(name)) return false;
    return (await sha256OfFile(join(this.home, name))) === (await sha256OfFile(this.staging.pathFor(name)));
  }
}

class PipedFiles extends PendingFiles {
  readonly isStaged = false;
  /** A file that its writer goes back in, to be sent once it is complete. */
  private held: string | undefined;

  override async finish(): Promise<void> {
    await super.finish();
    if (!this.held) return;
    const pipe = this.pipe();
    for await (const bytes of createReadStream(this.held)) await pipe.append(bytes as Buffer);
    await pipe.finish();
  }

  publish(): string[] {
    return [this.target.path];
  }

  protected async open(name: string | undefined): Promise<ClosableFile> {
    if (name === undefined && this.target.sequential) return this.pipe();
    const path = this.scratchPath();
    if (name === undefined) this.held = path;
    return DiskFile.create(path, path, false);
  }

  protected scratchPath(): string {
    return this.temporaryPath();
  }

  private pipe(): ClosableFile {
    const { path, stream } = this.target;
    if (stream) return stream;
    return path === STANDARD
      ? new StreamFile("standard output", process.stdout)
      : new StreamFile(path, createWriteStream(path, { flags: "a" }));
  }
}
