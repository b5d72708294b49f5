import { closeSync, openSync, readSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { heldGrid } from "../../src/grids/held.js";

const BLOCK_BYTES = 1 << 20;
const grids = new Map<string, Promise<string>>();

type Crypto = typeof import("node:crypto");

/** Loaded once, and only when it is needed. */
let crypto: Crypto | undefined;
/** One serves all files, since it is filled and hashed without a pause. */
let firstBlock: Buffer | undefined;

async function loadCrypto(): Promise<Crypto> {
  return (crypto ??= await import("node:crypto"));
}

function digestOf(
  content: string | Uint8Array,
  { hash, createHash }: Pick<Crypto, "createHash"> & Partial<Crypto>,
): string {
  // `hash` came with Node 20.12, and makes no object for the collector to finalise.
  return hash ? hash("sha256", content) : createHash("sha256").update(content).digest("hex");
}

export async function sha256OfText(text: string | Uint8Array): Promise<string> {
  return digestOf(text, await loadCrypto());
}

/** The whole of a small file, which takes longer to hand to another thread than to read. Holds until the next call. */
function contentIfSmall(path: string): Buffer | undefined {
  const block = (firstBlock ??= Buffer.allocUnsafeSlow(BLOCK_BYTES));
  const file = openSync(path, "r");
  try {
    for (let length = 0, count; length < BLOCK_BYTES; length += count) {
      count = readSync(file, block, length, BLOCK_BYTES - length, null);
      if (count === 0) return block.subarray(0, length);
    }
    return undefined;
  } finally {
    closeSync(file);
  }
}

export async function sha256OfFile(path: string): Promise<string> {
  const loaded = crypto ?? (await loadCrypto());
  const content = contentIfSmall(path);
  if (content) return digestOf(content, loaded);
  const hash = loaded.createHash("sha256");
  const file = await open(path);
  try {
    const block = Buffer.allocUnsafe(BLOCK_BYTES);
    for (let count; (count = (await file.read(block)).bytesRead) > 0;) hash.update(block.subarray(0, count));
  } finally {
    await file.close();
  }
  return hash.digest("hex");
}

/** Remembered, since every input of a job asks for it and a grid may have some hundred megabytes. */
export function sha256OfGrid(path: string): Promise<string> {
  const held = heldGrid(path);
  if (held) return sha256OfText(held);
  const { size, ctimeMs } = statSync(path);
  const key = `${size} ${ctimeMs} ${path}`;
  const checksum = grids.get(key) ?? sha256OfFile(path);
  grids.set(key, checksum);
  return checksum;
}
