import { parentPort } from "node:worker_threads";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { chunkProcessor, type ProcessChunk } from "./chunk.js";
import { buffersOf, type Reply, type Request } from "./messages.js";

/** Answers the main thread's requests. An error that is not ours ends the thread, and reaches the pool that way. */
export function work(): void {
  const processors = new Map<number, Promise<ProcessChunk>>();
  const answer = async (request: Request): Promise<void> => {
    const { planId } = request;
    if ("ended" in request) return void processors.delete(planId);
    const { taskId, plan, chunk } = request;
    if (plan) processors.set(planId, chunkProcessor(plan));
    try {
      const result = await (await (processors.get(planId) as Promise<ProcessChunk>))(chunk);
      parentPort?.postMessage({ taskId, result } satisfies Reply, buffersOf(result.pieces));
    } catch (error) {
      if (!(error instanceof DatumflowError)) throw error;
      parentPort?.postMessage({ taskId, fault: error.fault, usage: error instanceof UsageError } satisfies Reply);
    }
  };
  parentPort?.on("message", (request: Request) => void answer(request));
}
