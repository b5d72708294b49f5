import { fileURLToPath } from "node:url";

/** The path of a file shipped with the package. Both src/ and the bundles in dist/ lie one level below its root. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../${relative}`, import.meta.url));
}
