import { parentPort, workerData } from "node:worker_threads";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { chunkProcessor, type ProcessChunk } from "./run-chunk.js";
import type { Reply, Request } from "../threads/messages.js";
import { toShared, fromShared } from "../threads/shared-buffer.js";

/** Answers the main thread's requests. An error that is not ours ends the thread, and reaches the pool that way. */
export function work(): void {
  const { queue } = (workerData ?? {}) as { queue?: string };
  if (queue) return void import("../queue/lock-keeper.js").then(({ keepLocks }) => keepLocks(queue));
  const processors = new Map<number, Promise<ProcessChunk>>();
  const answer = async (request: Request): Promise<void> => {
    const { planId } = request;
    if ("ended" in request) return void processors.delete(planId);
    const { taskId, plan, chunk, sharedBuffer } = request;
    if (plan) processors.set(planId, chunkProcessor(plan));
    try {
      const result = await (await (processors.get(planId) as Promise<ProcessChunk>))(fromShared(chunk));
      const [encodedChunks, transfer] = toShared(result.encodedChunks, sharedBuffer);
      parentPort?.postMessage({ taskId, result: { ...result, encodedChunks } } satisfies Reply, transfer);
    } catch (error) {
      if (!(error instanceof DatumflowError)) throw error;
      parentPort?.postMessage({ taskId, fault: error.fault, usage: error instanceof UsageError } satisfies Reply);
    }
  };
  parentPort?.on("message", (request: Request) => void answer(request));
}
