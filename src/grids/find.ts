import { readdirSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { packagePath } from "../package-root.js";
import { HAS_FOLDER } from "../package/store.js";
import { findHeldGrid } from "./held.js";

const BUNDLED = HAS_FOLDER ? packagePath("data") : "";
/** A folder's date may be this coarse, in milliseconds, so the listing of one that has just changed is not kept. */
const DATE_STEP = 2000;
const listings = new Map<string, { modified: number; entries: Entries }>();

/** The names in a folder, sorted, by their lower case. */
type Entries = ReadonlyMap<string, readonly string[]>;

export type GridFinder = (names: readonly string[]) => string | undefined;

/**
 * The path of a grid that goes by any of `names`, in any case. It is looked for in `dirs`, then in the folders of
 * DATUMFLOW_GRIDS and PROJ_DATA (PROJ_LIB before PROJ 9.1), then among the bundled grids.
 */
export function findGrid(names: readonly string[], dirs: readonly string[]): string | undefined {
  return gridFinder(dirs)(names);
}

/** `findGrid` for several grids at one moment: it looks at each folder and file once. */
export function gridFinder(dirs: readonly string[]): GridFinder {
  const { DATUMFLOW_GRIDS, PROJ_DATA, PROJ_LIB } = process.env;
  const fromEnvironment = [DATUMFLOW_GRIDS, PROJ_DATA ?? PROJ_LIB].flatMap((list) => list?.split(delimiter) ?? []);
  const folders = [...dirs, ...[...fromEnvironment, BUNDLED].filter(Boolean)];
  const listed: (Entries | undefined)[] = [];
  const found = new Map<string, string | undefined>();
  const find: GridFinder = (names) => {
    for (const [index, dir] of folders.entries()) {
      const entries = (listed[index] ??= entriesOf(dir));
      for (const name of names) {
        const spellings = entries.get(name.toLowerCase());
        const entry = spellings?.includes(name) ? name : spellings?.[0];
        if (entry && statSync(join(dir, entry), { throwIfNoEntry: false })?.isFile()) return resolve(dir, entry);
      }
    }
    return findHeldGrid(names);
  };
  return (names) => {
    const key = names.join("\0");
    if (!found.has(key)) found.set(key, find(names));
    return found.get(key);
  };
}

function entriesOf(dir: string): Entries {
  const entries = new Map<string, string[]>();
  try {
    const known = listings.get(dir);
    if (known && dir === BUNDLED) return known.entries;
    const modified = statSync(dir).mtimeMs;
    if (known?.modified === modified) return known.entries;
    for (const name of readdirSync(dir).sort())
      entries.set(name.toLowerCase(), [...(entries.get(name.toLowerCase()) ?? []), name]);
    if (dir === BUNDLED || Math.abs(Date.now() - modified) > DATE_STEP) listings.set(dir, { modified, entries });
  } catch {
    // A search path may name folders that this machine lacks.
  }
  return entries;
}
