import { lstatSync, realpathSync, statSync, type Stats } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { withoutPassword } from "../../src/features/passwords.js";
import type { TableNames } from "../../src/formats/descriptor.js";
import { formatOfUrl } from "../formats.js";

/** The path of standard input or output. */
export const STANDARD = "-";
/** The longest name of a file on ext4 and APFS; NTFS allows as many characters. */
const MOST_NAME_BYTES = 255;

/** For the URL of a database, how that names its tables. Undefined for any other path. */
export function databaseOf(path: string): TableNames | undefined {
  return formatOfUrl(path)?.tables;
}

/** No shell expands the "~" in a config or a quoted glob. */
export function resolvePath(baseDir: string, path: string): string {
  if (path === STANDARD || databaseOf(path)) return path;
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
  return isStreamWith(path, statOf(path));
}

/** The same, for a caller that has the path's `stats`. */
export function isStreamWith(path: string, stats: Stats | undefined): boolean {
  if (path === STANDARD || /^\/dev\/(std(in|out)|fd\/\d+)$/.test(path)) return true;
  return !!stats && !stats.isFile() && !stats.isDirectory();
}

/** The path with all links followed, as far as it exists. */
export function realPath(path: string): string {
  if (statOf(path)) return realpathSync.native(path);
  const parent = dirname(path);
  return parent === path ? path : join(realPath(parent), basename(path));
}

/** `fileIdentity` for many paths at one moment: the folder of those that do not exist is resolved once. */
export function identifier(): (path: string, stats: Stats | undefined) => string {
  const folders = new Map<string, string>();
  return (path, stats) => {
    if (stats) return identityOf(realpathSync.native(path), stats);
    const folder = folders.get(dirname(path)) ?? realPath(dirname(path));
    folders.set(dirname(path), folder);
    return identityOf(join(folder, basename(path)), stats);
  };
}

/** Equal for two paths of one file, whether or not it exists yet. */
export function fileIdentity(path: string): string {
  const real = realPath(path);
  return identityOf(real, statOf(real));
}

function identityOf(real: string, stats: Stats | undefined): string {
  if (process.platform !== "linux") return real.normalize().toLowerCase();
  // Linux tells cases apart, except on a mounted Windows disk or share.
  return stats ? `${stats.dev} ${stats.ino} ${real.toLowerCase()}` : real;
}

/** Those of `names` that are files in `folder`. Where the disk ignores case, a file is listed by its first spelling. */
export function filesAmong(folder: string, names: readonly string[]): string[] {
  const files = new Map<string, string>();
  for (const name of names) {
    const stats = statOf(join(folder, name));
    const key = `${stats?.ino} ${name.toLowerCase()}`;
    if (stats?.isFile() && !files.has(key)) files.set(key, name);
  }
  return [...files.values()];
}

/** The path ".NAME" + `suffix` beside `path`. A name that would be too long is cut, and ends in a hash of the whole. */
export function hiddenBeside(path: string, suffix: string): string {
  const name = basename(path);
  if (Buffer.byteLength(`.${name}${suffix}`) <= MOST_NAME_BYTES) return join(dirname(path), `.${name}${suffix}`);
  const hash = Buffer.from(name).reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);
  return join(dirname(path), `.${Array.from(name).slice(0, 40).join("")}-${hash.toString(36)}${suffix}`);
}

function leadsOut(way: string): boolean {
  return way === ".." || way.startsWith(`..${sep}`) || isAbsolute(way);
}

export function isInside(folder: string, path: string): boolean {
  return !leadsOut(relative(folder, path));
}

/** The path as messages show it: relative where it lies below the working folder, and without a password. */
export function shownPath(path: string): string {
  const way = isAbsolute(path) ? relative(process.cwd(), path) : "..";
  return withoutPassword(leadsOut(way) ? path : way || ".");
}

/** An input or output as messages show it: a database's URL is followed by the table. */
export function shownPlace({ path, layer }: { readonly path: string; readonly layer?: string }): string {
  return shownPath(path) + (layer !== undefined && databaseOf(path) ? ` (table ${layer})` : "");
}
