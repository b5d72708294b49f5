import type { Hash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { heldGrid } from "../../src/grids/held.js";

const BLOCK_BYTES = 1 << 20;
const grids = new Map<string, Promise<string>>();

/** Loaded once, and only when it is needed. */
let crypto: Promise<{ createHash: (algorithm: string) => Hash }> | undefined;

async function newHash(): Promise<Hash> {
  return (await (crypto ??= import("node:crypto"))).createHash("sha256");
}

export async function sha256OfText(text: string | Uint8Array): Promise<string> {
  return (await newHash()).update(text).digest("hex");
}

export async function sha256OfFile(path: string): Promise<string> {
  const hash = await newHash();
  // Handing a small file to another thread takes longer than reading it.
  if (statSync(path).size <= BLOCK_BYTES) return hash.update(readFileSync(path)).digest("hex");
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
