// Lists what is below a folder, without leaving it.
import { readdirSync, realpathSync, type Dirent } from "node:fs";
import { join } from "node:path";
import { isInside, statOf } from "../../pipelines/files/paths.js";
import { explained } from "../../pipelines/files/system-errors.js";
import { faultOf, type Problem } from "../../src/features/errors.js";

/** One folder's own entries. */
export interface Listing {
  /** Absolute. */
  readonly folder: string;
  /** Sorted. They include the obstacles. */
  readonly names: readonly string[];
  /** By name: links that are not followed, pipes and devices, and folders that cannot be read. */
  readonly obstacles: ReadonlyMap<string, Problem>;
}

const NOT_FOLLOWED = "link-not-followed";

function obstacleOf(entry: Dirent, path: string, root: string | undefined): Problem | undefined {
  if (entry.isFile()) return undefined;
  const stats = statOf(path);
  if (!entry.isSymbolicLink()) {
    return { code: "special-file", reason: "It is a pipe or a device.", remedy: "Leave it out with --exclude." };
  }
  const remedy = "Link it anew by hand, once what it leads to is migrated; --exclude leaves it out.";
  const notFollowed = (reason: string): Problem => ({ code: NOT_FOLLOWED, reason, remedy });
  if (!stats) return notFollowed("The link leads nowhere.");
  if (root && !isInside(root, realpathSync.native(path))) return notFollowed("The link leads out of the folder.");
  return stats.isFile() ? undefined : notFollowed("It is a link to a folder, whose files are listed where they lie.");
}

function entriesOf(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
}

function listingOf(folder: string, entries: readonly Dirent[], root?: string): Listing {
  const files = entries.filter((entry) => !entry.isDirectory());
  const obstacles = new Map<string, Problem>();
  for (const entry of files) {
    const obstacle = entry.isFile() ? undefined : obstacleOf(entry, join(folder, entry.name), root);
    if (obstacle) obstacles.set(entry.name, obstacle);
  }
  return { folder, names: files.map(({ name }) => name), obstacles };
}

/** Links to files are followed wherever they lead, as a glob follows them. */
export function listFolder(folder: string): Listing {
  return listingOf(folder, entriesOf(folder));
}

/** The folder and all below it, each before those that it holds. */
export function walk(top: string): Listing[] {
  const root = realpathSync.native(top);
  const below = (folder: string, entries: readonly Dirent[]): Listing[] => {
    const { names, obstacles: own } = listingOf(folder, entries, root);
    const unread = new Map<string, Problem>();
    const deeper = entries.flatMap((entry) => {
      if (!entry.isDirectory()) return [];
      const path = join(folder, entry.name);
      try {
        return below(path, entriesOf(path));
      } catch (error) {
        const { code, reason, remedy } = faultOf(explained(error, path));
        unread.set(entry.name, { code, reason: `The folder cannot be read. ${reason}`, remedy });
        return [];
      }
    });
    return [{ folder, names: [...names, ...unread.keys()], obstacles: new Map([...own, ...unread]) }, ...deeper];
  };
  return below(top, entriesOf(top));
}
