// Where the package's own files come from. A bundler carries modules along and no other files, so the build turns each
// into a module of dist/files, and puts one of this file's siblings in its place. The source reads the repository.
import { readFileSync } from "node:fs";
import { packagePath } from "../package-root.js";

/** False in a program's bundle, where the package has no folder. */
export const HAS_FOLDER: boolean = true;

/** Undefined for a file that the package lacks. A binary file comes in base64. */
export function stored(name: string, encoding: "utf8" | "base64"): string | undefined {
  return name.endsWith(".index") ? undefined : readFileSync(packagePath(name), encoding);
}
