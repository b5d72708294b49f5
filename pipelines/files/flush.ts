// Makes files and folders survive a power cut. Waking a thread for one flush costs as much as writing a small file,
// so what is asked for at one time is flushed together.
import { closeSync, fdatasync, fsync, openSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { promisify } from "node:util";

const sync = promisify(fsync);
export const flushData = promisify(fdatasync);

type Failures = ReadonlyMap<number, Error>;

/** The small files that have been completed in this turn of the event loop. */
let batch: { readonly descriptors: number[]; readonly flushed: Promise<Failures> } | undefined;

async function flushBatch(descriptors: readonly number[]): Promise<Failures> {
  await setImmediate();
  batch = undefined;
  const failures = new Map<number, Error>();
  let left = descriptors.length;
  return new Promise((resolve) => {
    for (const descriptor of descriptors) {
      fdatasync(descriptor, (error) => {
        if (error) failures.set(descriptor, error);
        if (--left === 0) resolve(failures);
      });
    }
  });
}

/** `flushData` for a file so small that others may as well wait for it. */
export async function flushSmall(descriptor: number): Promise<void> {
  if (!batch) {
    const descriptors: number[] = [];
    batch = { descriptors, flushed: flushBatch(descriptors) };
  }
  batch.descriptors.push(descriptor);
  const failure = (await batch.flushed).get(descriptor);
  if (failure) throw failure;
}

/** By folder: the flush that is under way, and the one that follows it for all who have asked since. */
const flushes = new Map<string, { running: Promise<void>; next?: Promise<void> }>();

/** For the renames in `folder`. */
export function flushFolder(folder: string): Promise<void> {
  const known = flushes.get(folder);
  if (known) return (known.next ??= known.running.then(() => flushFolder(folder)));
  const running = flushNow(folder).then(() => void flushes.delete(folder));
  flushes.set(folder, { running });
  return running;
}

async function flushNow(folder: string): Promise<void> {
  try {
    const descriptor = openSync(folder, "r");
    await sync(descriptor).finally(() => closeSync(descriptor));
  } catch {
    // Windows and some shares cannot flush a folder. The files themselves are flushed and in place.
  }
}
