import { readdirSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { packagePath } from "../package-root.js";

const BUNDLED = packagePath("data");
let bundledEntries: string[] | undefined;

/**
 * The path of a grid that goes by any of `names`, in any case. It is looked for in `dirs`, then in the folders of
 * DATUMFLOW_GRIDS and PROJ_DATA (PROJ_LIB before PROJ 9.1), then among the bundled grids.
 */
export function findGrid(names: readonly string[], dirs: readonly string[]): string | undefined {
  const { DATUMFLOW_GRIDS, PROJ_DATA, PROJ_LIB } = process.env;
  const fromEnvironment = [DATUMFLOW_GRIDS, PROJ_DATA ?? PROJ_LIB].flatMap((list) => list?.split(delimiter) ?? []);
  for (const dir of [...dirs, ...fromEnvironment.filter(Boolean), BUNDLED]) {
    const entries = dir === BUNDLED ? (bundledEntries ??= entriesOf(dir)) : entriesOf(dir);
    for (const name of names) {
      const entry = entries.includes(name) ? name : entries.find((found) => found.toLowerCase() === name.toLowerCase());
      if (entry && statSync(join(dir, entry), { throwIfNoEntry: false })?.isFile()) return resolve(dir, entry);
    }
  }
  return undefined;
}

function entriesOf(dir: string): string[] {
  try {
    return readdirSync(dir).sort();
  } catch {
    // A search path may name folders that this machine lacks.
    return [];
  }
}
