// What a worker thread runs.
import { parentPort, workerData } from "node:worker_threads";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { becomeFrugal } from "../../src/io/v8-flags.js";
import { loadKernel } from "../../src/kernel/kernel.js";
import { sharePatches } from "../../src/kernel/shelf.js";
import { STAGES } from "../../transforms/index.js";
import type { Settings } from "../job/model.js";
import { chunkProcessor } from "./run-chunk.js";
import type { Encoded, ProcessChunk, Reply, Request } from "../threads/messages.js";
import { toShared, fromShared } from "../threads/shared-buffer.js";
import { taskProcessor } from "../threads/tasks.js";

/** Answers the main thread's requests. An error that is not ours ends the thread, and reaches the pool that way. */
export function work(): void {
  const { queue, settings, patches } = workerData as {
    queue?: string;
    settings?: Settings;
    patches: SharedArrayBuffer;
  };
  sharePatches(patches);
  if (settings) return void import("./group-threads.js").then(({ serveGroups }) => serveGroups(settings));
  if (queue) return void import("../queue/lock-keeper.js").then(({ keepLocks }) => keepLocks(queue));
  void becomeFrugal();
  // The main thread is still planning, so there is time for what nearly every job needs.
  void STAGES.reproject().then(loadKernel);
  const processors = new Map<number, Promise<ProcessChunk<Encoded>>>();
  const answer = async (request: Request): Promise<void> => {
    const { planId } = request;
    if ("ended" in request) return void processors.delete(planId);
    const { chunkId, plan, chunk, sharedBuffer } = request;
    if (plan) processors.set(planId, "writer" in plan ? taskProcessor(plan) : chunkProcessor(plan));
    try {
      const result = await (await (processors.get(planId) as Promise<ProcessChunk<Encoded>>))(fromShared(chunk));
      const [encodedChunks, transfer] = toShared(result.encodedChunks, sharedBuffer);
      parentPort?.postMessage({ chunkId, result: { ...result, encodedChunks } } satisfies Reply, transfer);
    } catch (error) {
      if (!(error instanceof DatumflowError)) throw error;
      parentPort?.postMessage({ chunkId, fault: error.fault, usage: error instanceof UsageError } satisfies Reply);
    }
  };
  parentPort?.on("message", (request: Request) => void answer(request));
}
