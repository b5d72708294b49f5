// The file in the user's cache folder that keeps V8's bytecode between runs.
// V8 checks little of what it is given, and crashes on damaged bytecode or on that of another build of Node. So the
// file is used only if it names this very Node and this very script, and holds the same bytecode twice. Comparing
// bytes is quicker than loading node:crypto for a checksum.
import fs from "node:fs";
import { dirname, isAbsolute, join } from "node:path";

/** Each installation has a file for each Node that runs it, and each kind of run. Only the newest are kept. */
const MAX_FILES = 24;
const BLOCK_BYTES = 1 << 17;
const FILE_NAME = /^[0-9a-f]+\.bytecode(\.\d+)?$/;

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

/** npm gives every file one time of modification, but nobody can set the time of its last change. */
function stateOf(path: string): string {
  const { ino, size, mtimeMs, ctimeMs } = fs.statSync(path);
  return [path, ino, size, mtimeMs, ctimeMs].join();
}

/** Bytecode runs with the user's rights, so a file that others may have written is not read. */
function isPrivate(stats: fs.Stats): boolean {
  return isOurs(stats) && (process.platform === "win32" || (stats.mode & 0o022) === 0);
}

/** The second copy is compared a block at a time, which spares each thread a megabyte or two. */
function readChecked(descriptor: number, header: Buffer): Buffer | undefined {
  const stats = fs.fstatSync(descriptor);
  const size = (stats.size - header.length) / 2;
  if (!isPrivate(stats) || !Number.isInteger(size) || size <= 0) return undefined;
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
  if (!holds(header, 0)) return undefined;
  const bytes = read(Buffer.allocUnsafe(size), header.length);
  return bytes.length === size && holds(bytes, header.length + size) ? bytes : undefined;
}

function removeOldest(folder: string): void {
  const paths = fs.readdirSync(folder).flatMap((name) => (FILE_NAME.test(name) ? [join(folder, name)] : []));
  const files = paths.map((path) => ({ path, modified: fs.statSync(path).mtimeMs }));
  for (const { path } of files.sort((a, b) => b.modified - a.modified).slice(MAX_FILES)) fs.unlinkSync(path);
}

export class BytecodeFile {
  private constructor(
    private readonly path: string,
    private readonly header: Buffer,
  ) {}

  /** Undefined where nothing can or may be kept. */
  static for(scriptPath: string, kind: string): BytecodeFile | undefined {
    try {
      const folder = cacheFolder();
      if (!folder) return undefined;
      const key = [scriptPath, kind, process.execPath, process.env.NODE_OPTIONS, ...process.execArgv].join();
      // Two keys with one hash only take turns in one file.
      const hash = Buffer.from(key).reduce((sum, byte) => (Math.imul(sum, 31) + byte) >>> 0, 0);
      const { version, platform, arch, execPath } = process;
      const header = JSON.stringify([version, platform, arch, stateOf(execPath), stateOf(scriptPath), kind]);
      return new BytecodeFile(join(folder, `${hash.toString(16)}.bytecode`), Buffer.from(`${header}\n`));
    } catch {
      return undefined;
    }
  }

  read(): Buffer | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = fs.openSync(this.path, "r");
      return readChecked(descriptor, this.header);
    } catch {
      // A missing or damaged file costs one slower start.
      return undefined;
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  }

  /** Calls `make` only where the result can be kept. Runs side by side each rename a whole file into place. */
  write(make: () => Buffer): void {
    const { path, header } = this;
    try {
      fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      const draft = `${path}.${process.pid}`;
      fs.writeFileSync(draft, "", { flag: "wx", mode: 0o600 });
      try {
        const bytes = make();
        fs.writeFileSync(draft, Buffer.concat([header, bytes, bytes]));
        fs.renameSync(draft, path);
      } finally {
        fs.rmSync(draft, { force: true });
      }
      removeOldest(dirname(path));
    } catch {
      // A full or read-only disk only makes the next start slower.
    }
  }
}
