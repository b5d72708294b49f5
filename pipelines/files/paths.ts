import { lstatSync, realpathSync, statSync, type Stats } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";

/** The path of standard input or output. */
export const STANDARD = "-";

/** No shell expands the "~" in a config or a quoted glob. */
export function resolvePath(baseDir: string, path: string): string {
  if (path === STANDARD) return path;
  return /^~[\\/]/.test(path) ? resolve(homedir(), `.${path.slice(1)}`) : resolve(baseDir, path);
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function isLink(path: string): boolean {
  return statOf(path) !== undefined && lstatSync(path).isSymbolicLink();
}

/** Whether the path can only be passed through once, from start to end: a pipe or a device. */
export function isStream(path: string): boolean {
  if (path === STANDARD || /^\/dev\/(std(in|out)|fd\/\d+)$/.test(path)) return true;
  const stats = statOf(path);
  return !!stats && !stats.isFile() && !stats.isDirectory();
}

/** The path with all links followed, as far as it exists. */
export function realPath(path: string): string {
  if (statOf(path)) return realpathSync.native(path);
  const parent = dirname(path);
  return parent === path ? path : join(realPath(parent), basename(path));
}

/** Equal for two paths of one file, whether or not it exists yet. */
export function fileIdentity(path: string): string {
  return process.platform === "linux" ? realPath(path) : realPath(path).toLowerCase();
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== ".." && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The path as messages show it: relative where it lies below the working folder. */
export function shownPath(path: string): string {
  return isAbsolute(path) && isInside(process.cwd(), path) ? relative(process.cwd(), path) || "." : path;
}
