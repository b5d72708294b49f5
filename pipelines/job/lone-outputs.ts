// Before a Shapefile is written, some 150 names beside it are asked for: stale parts, and tables that share its .prj.
// Where a job writes many files into an empty folder, its own names tell that there are none.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { databaseOf, realPath, STANDARD } from "../files/paths.js";
import { errorCode } from "../files/system-errors.js";
import type { Output } from "../output/model.js";
import type { InputSpec } from "./model.js";

const FEWEST_INPUTS = 100;

/** Equal for the files that may belong together, such as ROADS.shp and roads.csv.prj. */
export function stemKey(path: string): string {
  return join(dirname(path), basename(path).split(".")[0].toLowerCase());
}

function isEmpty(folder: string): boolean {
  try {
    return readdirSync(folder).length === 0;
  } catch (error) {
    return errorCode(error) === "ENOENT";
  }
}

/** Sets `isAlone` on the outputs that will have no file of their stem beside them. */
export function withLoneOutputs(specs: readonly InputSpec[]): readonly InputSpec[] {
  if (specs.length < FEWEST_INPUTS) return specs;
  /** The real path of each that is empty. */
  const folders = new Map<string, string | undefined>();
  const keyOf = ({ path }: Output): string | undefined => {
    if (path === STANDARD || databaseOf(path)) return undefined;
    const folder = dirname(path);
    if (!folders.has(folder)) folders.set(folder, isEmpty(folder) ? realPath(folder) : undefined);
    const real = folders.get(folder);
    return (
      real &&
      stemKey(join(real, basename(path)))
        .normalize()
        .toLowerCase()
    );
  };
  const keys = specs.map(({ outputs }) => outputs.map(keyOf));
  const counts = new Map<string | undefined, number>();
  for (const key of keys.flat()) counts.set(key, (counts.get(key) ?? 0) + 1);
  const isAlone = (key: string | undefined): boolean => key !== undefined && counts.get(key) === 1;
  return specs.map((spec, i) => ({
    ...spec,
    outputs: spec.outputs.map((output, k) => (isAlone(keys[i][k]) ? { ...output, isAlone: true } : output)),
  }));
}
