// Files that reach the new folder without the runner. Like its outputs, they appear whole or not at all.
import { createHash } from "node:crypto";
import { createReadStream, utimesSync } from "node:fs";
import { chmod } from "node:fs/promises";
import { basename } from "node:path";
import { throwIfAborted } from "../../pipelines/abort.js";
import { sha256OfFile } from "../../pipelines/files/checksum.js";
import { PendingFiles } from "../../pipelines/files/destination.js";
import { statOf } from "../../pipelines/files/paths.js";
import { checkUnchanged, stampOf, type Stamp } from "../../pipelines/files/stamps.js";
import { onFile } from "../../pipelines/files/system-errors.js";
import { targetOf, type Migration } from "./context.js";

const BLOCK_BYTES = 1 << 20;
/** The owner must be able to replace it in a later run. */
const WRITABLE = 0o200;

export interface Copied {
  readonly checksums: readonly string[];
  readonly wasThere?: boolean;
}

type Content = (path: string) => AsyncIterable<Uint8Array>;

/** Writes the counterparts of `paths`, which lie in one folder, together. */
export async function writeTogether(
  paths: readonly string[],
  contentOf: Content,
  stamps: readonly Stamp[],
  migration: Migration,
): Promise<Copied> {
  const { overwrite, options } = migration;
  const pending = await PendingFiles.begin({ path: targetOf(paths[0], migration), overwrite });
  try {
    const checksums: string[] = [];
    for (const path of paths) {
      const [file, hash] = [await pending.create(basename(path)), createHash("sha256")];
      // A private file stays private. Some shares have no modes.
      await chmod(file.path, ((statOf(path)?.mode ?? 0) & 0o777) | WRITABLE).catch(() => undefined);
      await onFile(path, async () => {
        for await (const bytes of contentOf(path)) {
          throwIfAborted(options.signal);
          hash.update(bytes);
          await file.append(bytes);
        }
      });
      checksums.push(hash.digest("hex"));
    }
    await pending.finish();
    checkUnchanged(stamps);
    pending.publish();
    return { checksums };
  } finally {
    await pending.close();
  }
}

async function earlierCopies(paths: readonly string[], migration: Migration): Promise<Copied | undefined> {
  if (paths.some((path) => statOf(path)?.size !== statOf(targetOf(path, migration))?.size)) return undefined;
  const checksums: string[] = [];
  for (const path of paths) {
    checksums.push(await sha256OfFile(path));
    if (checksums.at(-1) !== (await sha256OfFile(targetOf(path, migration)))) return undefined;
  }
  return { checksums, wasThere: true };
}

/** The copies keep their dates. `stamps` are of the state in which the files were judged. */
export async function copyTogether(
  paths: readonly string[],
  stamps: readonly Stamp[],
  migration: Migration,
): Promise<Copied> {
  const earlier = migration.settings.skipUnchanged ? await earlierCopies(paths, migration) : undefined;
  const read: Content = (path) => createReadStream(path, { highWaterMark: BLOCK_BYTES });
  const copied = earlier ?? (await writeTogether(paths, read, [...stamps, ...paths.map(stampOf)], migration));
  for (const path of paths) {
    const stats = statOf(path);
    try {
      if (stats) utimesSync(targetOf(path, migration), stats.atime, stats.mtime);
    } catch {
      // Some shares refuse to set a date.
    }
  }
  return copied;
}
