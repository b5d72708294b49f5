// The file in the user's cache folder that keeps V8's bytecode between runs.
// V8 checks little of what it is given, and crashes on damaged bytecode or on that of another build of Node. So the
// file is used only if it names this very Node, holds this very script, and holds the same bytecode twice. Comparing
// bytes is quicker than loading node:crypto for a checksum.
import fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";

/** Each installation has a file for each Node that runs it. Only the newest are kept. */
const MAX_FILES = 8;
const BLOCK_BYTES = 1 << 17;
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
function isPrivate(stats: fs.Stats): boolean {
  return isOurs(stats) && (process.platform === "win32" || (stats.mode & 0o022) === 0);
}

/** Only the bytecode is held. The rest is compared a block at a time, which spares each thread some megabytes. */
function readChecked(descriptor: number, source: Buffer): Bytecode | undefined {
  const stats = fs.fstatSync(descriptor);
  if (!isPrivate(stats)) return undefined;
  const block = Buffer.allocUnsafe(BLOCK_BYTES);
  const read = (into: Buffer, position: number): Buffer =>
    into.subarray(0, fs.readSync(descriptor, into, 0, into.length, position));
  const holds = (bytes: Buffer, position: number): boolean => {
    for (let at = 0; at < bytes.length; at += BLOCK_BYTES) {
      const expected = bytes.subarray(at, at + BLOCK_BYTES);
      if (!expected.equals(read(block.subarray(0, expected.length), position + at))) return false;
    }
    return true;
  };
  const sourceStart = read(block, 0).indexOf("\n") + 1;
  const header = JSON.parse(block.toString("utf8", 0, sourceStart)) as { node: string; size: number; kinds: string[] };
  const start = sourceStart + source.length;
  if (header.node !== thisNode() || stats.size !== start + 2 * header.size || !holds(source, sourceStart))
    return undefined;
  const bytes = read(Buffer.allocUnsafe(header.size), start);
  return bytes.length === header.size && holds(bytes, start + header.size)
    ? { bytes, kinds: [...header.kinds] }
    : undefined;
}

export function readBytecode(scriptPath: string, source: Buffer): Bytecode | undefined {
  let descriptor: number | undefined;
  try {
    const path = pathFor(scriptPath);
    if (!path) return undefined;
    descriptor = fs.openSync(path, "r");
    return readChecked(descriptor, source);
  } catch {
    // A missing or damaged file costs one slower start.
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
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
