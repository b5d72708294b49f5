// Grids that are no files: those given to a browser, and BeTA2007 where the package has no folder.
import { BETA2007_FILE, packageBytes } from "../package/files.js";
import { HAS_FOLDER } from "../package/store.js";

const BETA2007 = "BETA2007.gsb";
/** No file has this path, and its last part is the grid's name. */
const BETA2007_PATH = `datumflow:/${BETA2007}`;

let given: ReadonlyMap<string, Uint8Array> = new Map();

/** Their names serve as their paths, until the next call. */
export function holdGrids(grids: ReadonlyMap<string, Uint8Array>): void {
  given = grids;
}

export function findHeldGrid(names: readonly string[]): string | undefined {
  const among = (held: readonly string[]): string | undefined =>
    names.flatMap((name) => held.filter((one) => one.toLowerCase() === name.toLowerCase())).at(0);
  return among([...given.keys()]) ?? (!HAS_FOLDER && among([BETA2007]) ? BETA2007_PATH : undefined);
}

export function heldGrid(path: string): Uint8Array | undefined {
  return path === BETA2007_PATH ? packageBytes(BETA2007_FILE) : given.get(path);
}
