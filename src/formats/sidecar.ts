import { existsSync } from "node:fs";
import { extname } from "node:path";

/** `path` less its extension. */
export function stemOf(path: string): string {
  return path.slice(0, path.length - extname(path).length);
}

const knownSpellings = new Map<string, readonly string[]>();

/** `text` in every mix of lower and upper case, all lower case first. */
function spellings(text: string): string[] {
  if (!text) return [""];
  const initials = new Set([text[0].toLowerCase(), text[0].toUpperCase()]);
  const endings = spellings(text.slice(1));
  return [...initials].flatMap((initial) => endings.map((ending) => initial + ending));
}

/**
 * The file beside `path` that has `extension` (".prj" or "prj") in any letter case. Asking for each spelling is far
 * cheaper than listing a folder of thousands of files once for each of them.
 */
export function findSidecar(path: string, extension: string): string | undefined {
  const stem = stemOf(path);
  const candidates = knownSpellings.get(extension) ?? spellings(extension.replace(/^\./, ""));
  knownSpellings.set(extension, candidates);
  const spelling = candidates.find((candidate) => existsSync(`${stem}.${candidate}`));
  return spelling && `${stem}.${spelling}`;
}
