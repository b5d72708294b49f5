// The command reads the modules as data, which is quicker than having Node load them.
import { readFileSync } from "node:fs";
import { packagePath } from "../package-root.js";
import { MODULE_START, moduleFileOf } from "./module-file.js";

export const HAS_FOLDER: boolean = true;

let folder: string | undefined;

export function stored(name: string): string {
  folder ??= packagePath("dist/files/");
  return JSON.parse(readFileSync(folder + moduleFileOf(name), "utf8").slice(MODULE_START.length)) as string;
}
