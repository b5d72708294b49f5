import { readdirSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { packagePath } from "../package-root.js";
import { HAS_FOLDER } from "../package/store.js";
import { findHeldGrid } from "./held.js";

const BUNDLED = HAS_FOLDER ? packagePath("data") : "";
/** A folder's date may be this coarse, in milliseconds, so the listing of one that has just changed is not kept. */
const DATE_STEP = 2000;
const listings = new Map<string, { modified: number; entries: string[] }>();

/**
 * The path of a grid that goes by any of `names`, in any case. It is looked for in `dirs`, then in the folders of
 * DATUMFLOW_GRIDS and PROJ_DATA (PROJ_LIB before PROJ 9.1), then among the bundled grids.
 */
export function findGrid(names: readonly string[], dirs: readonly string[]): string | undefined {
  const { DATUMFLOW_GRIDS, PROJ_DATA, PROJ_LIB } = process.env;
  const fromEnvironment = [DATUMFLOW_GRIDS, PROJ_DATA ?? PROJ_LIB].flatMap((list) => list?.split(delimiter) ?? []);
  for (const dir of [...dirs, ...[...fromEnvironment, BUNDLED].filter(Boolean)]) {
    const entries = entriesOf(dir);
    for (const name of names) {
      const entry = entries.includes(name) ? name : entries.find((found) => found.toLowerCase() === name.toLowerCase());
      if (entry && statSync(join(dir, entry), { throwIfNoEntry: false })?.isFile()) return resolve(dir, entry);
    }
  }
  return findHeldGrid(names);
}

function entriesOf(dir: string): string[] {
  try {
    const known = listings.get(dir);
    if (known && dir === BUNDLED) return known.entries;
    const modified = statSync(dir).mtimeMs;
    if (known?.modified === modified) return known.entries;
    const entries = readdirSync(dir).sort();
    if (dir === BUNDLED || Math.abs(Date.now() - modified) > DATE_STEP) listings.set(dir, { modified, entries });
    return entries;
  } catch {
    // A search path may name folders that this machine lacks.
    return [];
  }
}
