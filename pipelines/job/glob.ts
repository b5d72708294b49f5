// Finds files by a glob. tinyglobby silently skips folders that it cannot read, which would lose inputs, so this fails there.
import { readdir, type Dirent } from "node:fs";
import { stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { glob, type FileSystemAdapter } from "tinyglobby";
import { DatumflowError } from "../../src/features/errors.js";
import { shownPath } from "../files/paths.js";
import { errorCode, explained } from "../files/system-errors.js";

type Listed = (error: Error | null, entries?: Dirent[]) => void;

function unreadable(path: string, cause: unknown, isLink: boolean): DatumflowError {
  const error = explained(cause, path);
  const why = error instanceof DatumflowError ? ` ${error.fault.reason}` : "";
  const fault = isLink
    ? {
        reason: `The pattern takes in this link, but its target cannot be read.${why}`,
        remedy: "Mend or remove the link",
      }
    : { reason: `The pattern takes in this folder, but it cannot be read.${why}`, remedy: "Make the folder readable" };
  const remedy = `${fault.remedy}, or give patterns that leave it out.`;
  return new DatumflowError(
    { code: "unreadable-input", file: shownPath(path), reason: fault.reason, remedy },
    { cause },
  );
}

function entryAs(name: string, isFolder: boolean): Dirent {
  return { name, isFile: () => !isFolder, isDirectory: () => isFolder, isSymbolicLink: () => false } as Dirent;
}

/** The absolute paths of the files that match. Fails if a folder or link that could hold or be a match is unreadable. */
export async function globStrictly(pattern: string, root: string): Promise<string[]> {
  const brokenLinks = new Map<string, unknown>();
  const failures = new Map<string, DatumflowError>();

  // A broken link may have been a file or a folder, so it is offered as both, and the pattern decides if it matters.
  const resolveEntry = async (folder: string, entry: Dirent): Promise<Dirent[]> => {
    const path = join(folder, entry.name);
    try {
      await stat(path);
      return [entry];
    } catch (error) {
      brokenLinks.set(path, error);
      return [entryAs(entry.name, false), entryAs(entry.name, true)];
    }
  };
  const list = (path: string, _options: unknown, done: Listed): void => {
    const folder = resolve(path);
    readdir(path, { withFileTypes: true }, (error, entries) => {
      if (error) {
        const isLink = brokenLinks.has(folder);
        const isAbsent = !isLink && ["ENOENT", "ENOTDIR"].includes(errorCode(error) ?? "");
        if (!isAbsent) failures.set(folder, unreadable(folder, error, isLink));
        return done(null, []);
      }
      const links = entries.filter((entry) => entry.isSymbolicLink()).map((entry) => resolveEntry(folder, entry));
      const others = entries.filter((entry) => !entry.isSymbolicLink());
      void Promise.all(links).then((resolved) => done(null, [...others, ...resolved.flat()]));
    });
  };

  // Extensions come in any case, and a file that a glob passed over would be a silent loss.
  const options = { cwd: root, absolute: true, expandDirectories: false, caseSensitiveMatch: false };
  const found = await glob(pattern, { ...options, fs: { readdir: list as unknown as FileSystemAdapter["readdir"] } });
  const paths = found.map((path) => resolve(root, path));
  for (const path of paths)
    if (brokenLinks.has(path)) failures.set(path, unreadable(path, brokenLinks.get(path), true));
  const first = failures.get([...failures.keys()].sort()[0]);
  if (first) throw first;
  return paths;
}
