// The file in the user's cache folder that keeps V8's bytecode between runs.
// V8 checks little of what it is given, and crashes on damaged bytecode or on that of another build of Node. So the
// file is used only if it names this very Node, holds this very script, and holds the same bytecode twice. Comparing
// bytes is quicker than loading node:crypto for a checksum.
import fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";

/** Each installation has a file for each Node that runs it. Only the newest are kept. */
const MAX_FILES = 8;
const FILE_NAME = /^[0-9a-f]+\.bytecode(\.\d+)?$/;

export interface Bytecode {
  readonly bytes: Buffer;
  /** The kinds of run whose functions it holds. */
  readonly kinds: readonly string[];
}

/** Windows has no user ids; there the user's profile is closed to others. */
const isOurs = ({ uid }: fs.Stats): boolean => !process.getuid || uid === process.getuid();

function cacheFolder(): string | undefined {
  const { DATUMFLOW_CACHE, LOCALAPPDATA, XDG_CACHE_HOME, HOME } = process.env;
  if (DATUMFLOW_CACHE) return DATUMFLOW_CACHE === "off" ? undefined : DATUMFLOW_CACHE;
  const stated = process.platform === "win32" ? LOCALAPPDATA : XDG_CACHE_HOME;
  const base = stated || HOME;
  // Under sudo the home may be another user's, who could not remove what we leave there.
  if (!base || !isAbsolute(base) || !isOurs(fs.statSync(base))) return undefined;
  return join(base, stated ? "" : process.platform === "darwin" ? "Library/Caches" : ".cache", "datumflow");
}

function pathFor(scriptPath: string): string | undefined {
  const folder = cacheFolder();
  const key = [scriptPath, process.execPath, process.env.NODE_OPTIONS, ...process.execArgv].join();
  // Two keys with one hash only take turns in one file.
  const hash = Buffer.from(key).reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);
  return folder && join(folder, `${hash.toString(16)}.bytecode`);
}

function thisNode(): string {
  const { size, mtimeMs } = fs.statSync(process.execPath);
  return [process.version, process.platform, process.arch, process.execPath, size, mtimeMs].join();
}

/** Bytecode runs with the user's rights, so a file that others may have written is not read. */
function readPrivate(path: string): Buffer | undefined {
  const descriptor = fs.openSync(path, "r");
  try {
    const stats = fs.fstatSync(descriptor);
    const othersMayWrite = process.platform !== "win32" && (stats.mode & 0o022) !== 0;
    return isOurs(stats) && !othersMayWrite ? fs.readFileSync(descriptor) : undefined;
  } finally {
    fs.closeSync(descriptor);
  }
}

export function readBytecode(scriptPath: string, source: Buffer): Bytecode | undefined {
  try {
    const path = pathFor(scriptPath);
    const file = path && readPrivate(path);
    if (!file) return undefined;
    const sourceStart = file.indexOf("\n") + 1;
    const header = JSON.parse(file.toString("utf8", 0, sourceStart)) as { node: string; size: number; kinds: string[] };
    const start = sourceStart + source.length;
    const bytes = file.subarray(start, start + header.size);
    const fits =
      header.node === thisNode() &&
      source.equals(file.subarray(sourceStart, start)) &&
      bytes.equals(file.subarray(start + header.size));
    return fits ? { bytes, kinds: [...header.kinds] } : undefined;
  } catch {
    // A missing or damaged file costs one slower start.
    return undefined;
  }
}

function removeOldest(folder: string): void {
  const paths = fs.readdirSync(folder).flatMap((name) => (FILE_NAME.test(name) ? [join(folder, name)] : []));
  const files = paths.map((path) => ({ path, modified: fs.statSync(path).mtimeMs }));
  for (const { path } of files.sort((a, b) => b.modified - a.modified).slice(MAX_FILES)) fs.unlinkSync(path);
}

/** Calls `make` only where the result can be kept. Runs side by side each rename a whole file into place. */
export function writeBytecode(scriptPath: string, source: Buffer, make: () => Bytecode): void {
  try {
    const path = pathFor(scriptPath);
    if (!path) return;
    fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    const draft = `${path}.${process.pid}`;
    fs.writeFileSync(draft, "", { flag: "wx", mode: 0o600 });
    try {
      const { bytes, kinds } = make();
      const header = Buffer.from(JSON.stringify({ node: thisNode(), size: bytes.length, kinds }) + "\n");
      fs.writeFileSync(draft, Buffer.concat([header, source, bytes, bytes]));
      fs.renameSync(draft, path);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    removeOldest(dirname(path));
  } catch {
    // A full or read-only disk only makes the next start slower.
  }
}
