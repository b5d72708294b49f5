import { join, relative, sep } from "node:path";
import type { Settings } from "../../pipelines/job/model.js";
import type { MigrateOptions } from "./model.js";
import type { OldSystems } from "./old-systems.js";
import type { Routes } from "./routes.js";

/** All that the steps of one migration share. An archive has a copy with its own folders. */
export interface Migration {
  readonly folder: string;
  readonly newFolder: string;
  readonly options: MigrateOptions;
  readonly settings: Settings;
  readonly routes: Routes;
  readonly oldSystems: OldSystems;
  readonly isKept: (path: string) => boolean;
  readonly isExcluded: (path: string) => boolean;
  /** "identical" lets a run take up what an interrupted one has left. */
  readonly overwrite: boolean | "identical";
  /** Within archives: the new path of the outermost, and how many there are. */
  readonly archive?: { readonly target: string; readonly depth: number };
}

export function targetOf(path: string, { folder, newFolder }: Migration): string {
  return join(newFolder, path.slice(folder.length));
}

/** As the record has it. */
export function pathBelow(folder: string, path: string): string {
  const way = path.startsWith(folder + sep) ? path.slice(folder.length + 1) : relative(folder, path);
  return sep === "/" ? way : way.replaceAll(sep, "/");
}
