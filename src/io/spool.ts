import { closeSync, openSync } from "node:fs";
import { setImmediate as breathe } from "node:timers/promises";
import { deserialize, serialize } from "node:v8";
import { releaseBytes, takeBytes, type Chunk } from "./buffers.js";
import { readAt } from "./text-file.js";
import type { Destination, OutputFile } from "../formats/writer.js";

/** Up to this much stays in memory, so that a small output needs no scratch file. */
const MOST_HELD_BYTES = 1 << 20;

/**
 * Keeps encoded chunks, in constant memory, for a writer that needs all the data before its first row. Each is stored
 * as its size, the size of its label, the label (`meta` and the lengths of the byte runs), and the runs.
 */
export class Spool<Meta = unknown> {
  private readonly held: Buffer[] = [];
  private heldBytes = 0;
  private file: OutputFile | undefined;

  constructor(private readonly destination: Pick<Destination, "scratch">) {}

  /** The chunk's bytes may be reused once the promise resolves. */
  async add({ bytes, meta }: Chunk<Meta>): Promise<void> {
    const label = serialize([meta, bytes.map((run) => run.length)]);
    const prefix = Buffer.alloc(8);
    const size = bytes.reduce((sum, run) => sum + run.length, label.length);
    prefix.writeUInt32LE(size, 0);
    prefix.writeUInt32LE(label.length, 4);
    if (!this.file && (this.heldBytes += size) <= MOST_HELD_BYTES) {
      this.held.push(Buffer.concat([prefix, label, ...bytes]));
      return;
    }
    this.file ??= await this.destination.scratch();
    for (const run of [Buffer.concat([prefix, label]), ...bytes]) await this.file.append(run);
  }

  /** The chunks in the order added; may be called again. A chunk's bytes hold until the next and are not aligned. */
  async *encodedChunks(): AsyncGenerator<Chunk<Meta>> {
    for (const stored of this.held) yield readStored<Meta>(stored.subarray(8), stored.readUInt32LE(4));
    if (!this.file) return;
    const descriptor = openSync(this.file.path, "r");
    let buffer = takeBytes(0);
    try {
      for (let position = 0; position < this.file.size;) {
        const prefix = readScratch(Buffer.alloc(8), descriptor, position);
        const size = prefix.readUInt32LE(0);
        if (size > buffer.length) {
          releaseBytes(buffer);
          buffer = takeBytes(size);
        }
        const stored = readScratch(buffer.subarray(0, size), descriptor, position + 8);
        yield readStored<Meta>(stored, prefix.readUInt32LE(4));
        position += 8 + size;
        await breathe();
      }
    } finally {
      releaseBytes(buffer);
      closeSync(descriptor);
    }
  }
}

function readStored<Meta>(stored: Buffer, labelLength: number): Chunk<Meta> {
  // Typed arrays in `meta` would be views of the label, so that is copied out of the reused buffer.
  const [meta, lengths] = deserialize(Buffer.from(stored.subarray(0, labelLength))) as [Meta, number[]];
  let end = labelLength;
  return { meta, bytes: lengths.map((length) => stored.subarray(end, (end += length))) };
}

/** Fills `bytes` from a scratch file, and gives them. */
export function readScratch(bytes: Buffer, descriptor: number, position: number): Buffer {
  if (readAt(descriptor, position, bytes).length === bytes.length) return bytes;
  throw new Error("A scratch file is shorter than what was written to it.");
}
