import { Tinypool } from "tinypool";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { chunkProcessor, type ProcessChunk } from "./chunk.js";
import { buffersOf, type ChunkReply, type ChunkRequest } from "./messages.js";

const processors = new Map<number, Promise<ProcessChunk>>();

function moved(reply: ChunkReply, buffers: ArrayBuffer[]): unknown {
  const movable = { [Tinypool.transferableSymbol]: buffers, [Tinypool.valueSymbol]: reply };
  return Tinypool.move(movable as unknown as Parameters<typeof Tinypool.move>[0]);
}

export default async function work({ planId, livePlans, plan, chunk }: ChunkRequest): Promise<unknown> {
  for (const id of processors.keys()) if (id < planId && !livePlans.includes(id)) processors.delete(id);
  const processor = processors.get(planId) ?? chunkProcessor(plan);
  processors.set(planId, processor);
  try {
    const result = await (await processor)(chunk);
    return moved({ result }, buffersOf(result.pieces));
  } catch (error) {
    if (!(error instanceof DatumflowError)) throw error;
    return { fault: error.fault, usage: error instanceof UsageError } satisfies ChunkReply;
  }
}
