// The hidden folder beside a target in which its files are written, which is also the lock on it:
//   .out.shp.datumflow/OWNER/new/    the files being written; renamed to ready/ once the old ones are out of the way
//   .out.shp.datumflow/OWNER/old/    the files being replaced
// So a run that finds an abandoned one can tell whether to finish the exchange or to undo it.
import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { rmdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DatumflowError } from "../../src/features/errors.js";
import { flushFolder } from "./flush.js";
import { hold, isAbandoned, ownerName, release, SILENCE_MS } from "./owner.js";
import { hiddenBeside } from "./paths.js";
import { renameIfPresent, renameWhenFree } from "./rename.js";
import { errorCode } from "./system-errors.js";

const LOCK_ATTEMPTS = 4;
const REMOVE = { recursive: true, force: true, maxRetries: 3 };

function moveAll(from: string, to: string, names: readonly string[]): void {
  for (const name of names) renameWhenFree(join(from, name), join(to, name));
}

/** Leaves a whole set of files in `home`, the old or the new, and removes `folder`. */
function settle(folder: string, home: string): void {
  const rest = ["ready", "old"].map((name) => join(folder, name)).find((path) => existsSync(path));
  if (rest) moveAll(rest, home, readdirSync(rest));
  try {
    // old/ goes first: if a crash left it without ready/, the next run would restore the replaced files.
    rmSync(join(folder, "old"), REMOVE);
    rmSync(folder, REMOVE);
  } catch {
    // A program still has one of the files open. The output is whole, and the next run clears the folder.
  }
}

function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}

/**
 * The hidden folders of outputs that have just been published. The next output beside one renames it, which costs a
 * fraction of removing one and making another. Each stays a lock until then, so `close` must follow soon.
 */
export class SpareStagings {
  private readonly spares: Staging[] = [];

  add(spare: Staging): void {
    this.spares.push(spare);
  }

  /** Only one in the same folder will do: it has inherited that folder's rights. */
  take(home: string): Staging | undefined {
    const index = this.spares.findIndex((spare) => spare.home === home);
    if (index >= 0) return this.spares.splice(index, 1)[0];
    // The job has moved on to another folder.
    this.spares.shift()?.endNow();
    return undefined;
  }

  close(): void {
    for (const spare of this.spares.splice(0)) spare.endNow();
  }
}

export class Staging {
  readonly home: string;
  private readonly lock: string;
  private folder: string;
  /** The outermost folder that had to be made for the target. */
  private made: string | undefined;
  private scratchCount = 0;
  private isPublished = false;
  /** The folder that publishing has left empty. */
  private emptied: string | undefined;

  private constructor(
    readonly target: string,
    private readonly spares: SpareStagings | undefined,
  ) {
    this.home = dirname(target);
    this.lock = hiddenBeside(target, ".datumflow");
    this.folder = join(this.lock, ownerName());
  }

  static async begin(target: string, spares?: SpareStagings): Promise<Staging> {
    const staging = new Staging(target, spares);
    for (let attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
      if (staging.claim()) return staging;
      // Two runs that start together both step back, and one of them comes first the next time.
      await sleep(10 + 40 * Math.random());
    }
    throw new DatumflowError({
      code: "output-busy",
      file: target,
      reason: "Another run is writing this output.",
      remedy: `Wait for it to end. The lock of a run that died on another machine ends after ${SILENCE_MS / 1000} s.`,
    });
  }

  /** Where to write the file that is to appear as `name` beside the target. */
  pathFor(name: string): string {
    return join(this.folder, "new", name);
  }

  scratchPath(): string {
    return join(this.folder, `scratch-${this.scratchCount++}`);
  }

  /**
   * Puts the `written` files in place of the `replaced` ones, without a pause in which a signal could be handled.
   * The first name of each list goes first and comes last, so that a reader never finds it beside parts of the other.
   */
  publish(written: readonly string[], replaced: readonly string[]): void {
    const [fresh, ready, old] = ["new", "ready", "old"].map((name) => join(this.folder, name));
    if (written.length === 1 && replaced.every((name) => name === written[0])) {
      moveAll(fresh, this.home, written);
      this.emptied = fresh;
      this.isPublished = true;
      return;
    }
    if (replaced.length) mkdirSync(old);
    for (const name of replaced) renameIfPresent(join(this.home, name), join(old, name));
    renameWhenFree(fresh, ready);
    moveAll(ready, this.home, written.toReversed());
    if (!replaced.length) this.emptied = ready;
    this.isPublished = true;
  }

  /** Gives up the lock, and removes all that was not published. */
  async end(): Promise<void> {
    if (this.isPublished) await flushFolder(this.home);
    // Removing a folder can take longer than converting a small file, so the usual case is left to other threads.
    try {
      if (this.emptied) {
        // It is never written to again: after a power cut it might still be ready/, with half a file in it.
        await rmdir(this.emptied);
        if (this.spares && this.scratchCount === 0) return this.spares.add(this);
        for (const folder of [this.folder, this.lock]) await rmdir(folder);
        return release(this.folder);
      }
    } catch {
      // There are scratch files, or another run has come for the lock.
    }
    this.endNow();
  }

  endNow(): void {
    release(this.folder);
    settle(this.folder, this.home);
    let folder = this.lock;
    while (removeIfEmpty(folder) && this.made && folder.length > this.made.length) folder = dirname(folder);
  }

  /** Fails where the target has a lock already. */
  private takeOver(spare: Staging): boolean {
    try {
      renameSync(spare.lock, this.lock);
    } catch {
      spare.endNow();
      return false;
    }
    release(spare.folder);
    this.folder = join(this.lock, basename(spare.folder));
    return true;
  }

  private claim(): boolean {
    const spare = this.spares?.take(this.home);
    if (!(spare && this.takeOver(spare))) this.made ??= mkdirSync(this.home, { recursive: true });
    hold(this.folder, () => this.endNow());
    let owners: string[];
    try {
      mkdirSync(join(this.folder, "new"), { recursive: true });
      owners = readdirSync(this.lock).map((name) => join(this.lock, name));
    } catch (error) {
      release(this.folder);
      // The last holder has just removed the lock folder, or renamed it.
      if (errorCode(error) === "ENOENT") return false;
      throw error;
    }
    const others = owners.filter((folder) => folder !== this.folder);
    const free = others.length < owners.length && others.every(isAbandoned);
    if (free) for (const folder of others) settle(folder, this.home);
    else this.endNow();
    return free;
  }
}
