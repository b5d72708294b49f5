// Moves one input through the threads to its outputs: in order, and with a bounded number of chunks under way.
import { setImmediate } from "node:timers/promises";
import { DatumflowError, placed } from "../../src/features/errors.js";
import { AbortWatch, throwIfAborted } from "../abort.js";
import { allStages, type PlannedInput } from "../input/planned-input.js";
import { placeInFile } from "../input/position.js";
import type { InputSpec } from "../job/model.js";
import type { OpenOutput } from "../output/output.js";
import type { Rejects } from "../output/rejects.js";
import type { ChunkPlan, ChunkResult } from "../threads/messages.js";
import type { Dispatcher } from "../threads/workers.js";
import type { RunContext } from "./context.js";
import { chunkProcessor } from "./run-chunk.js";
import { Tally, type Totals } from "./tally.js";

interface StartedChunk {
  readonly result: Promise<ChunkResult>;
  /** The share of the input that is done after it, 0 to 1. */
  readonly progress: number;
  hasSettled: boolean;
}

/** `outputs` go with those of `plan`, by index. */
export async function pump(
  spec: InputSpec,
  planned: PlannedInput,
  plan: ChunkPlan,
  outputs: readonly OpenOutput[],
  rejects: Rejects,
  context: RunContext,
): Promise<Totals> {
  const { settings, signal, meter } = context;
  const tally = new Tally(planned);
  const write = async (chunk: StartedChunk): Promise<void> => {
    const { offset } = tally;
    const result = await chunk.result.catch((error: unknown) => {
      throw placed(error, (fault) => placeInFile(offset, fault));
    });
    if (result.failure) throw new DatumflowError({ ...result.failure, ...placeInFile(offset, result.failure) });
    tally.add(result);
    rejects.add(result.rejects, offset, planned.input.layer);
    rejects.check(settings.maxRejects, tally.counts, false);
    for (const [index, { branch }] of plan.outputs.entries()) {
      const written = branch === undefined ? result.written : result.writtenByBranch[branch];
      await outputs[index].add(result.encodedChunks[index], written);
    }
    meter?.advance(spec, chunk.progress, result.read);
  };
  const dispatcher = await dispatcherFor(planned, plan, context);
  const watch = new AbortWatch(signal);
  try {
    for await (const chunk of startChunks(planned, dispatcher, context)) await watch.over(write(chunk));
  } finally {
    watch.close();
    dispatcher.close();
  }
  rejects.check(settings.maxRejects, tally.counts, true);
  return tally.totals();
}

async function dispatcherFor(planned: PlannedInput, plan: ChunkPlan, { workers }: RunContext): Promise<Dispatcher> {
  const stages = allStages(planned).map(({ stage }) => stage);
  const inThisThread = await chunkProcessor(plan, stages);
  // A user's function cannot be sent to another thread.
  if (planned.hasCustomStage) return { process: inThisThread, window: 1, close: () => undefined };
  return workers.dispatcher(planned.input.size, plan, inThisThread);
}

/** Reads and starts chunks ahead of the caller, as many as the dispatcher's window holds, and yields them in order. */
async function* startChunks(
  { input }: PlannedInput,
  dispatcher: Dispatcher,
  { settings, signal }: RunContext,
): AsyncGenerator<StartedChunk> {
  const underWay: StartedChunk[] = [];
  try {
    for await (const chunk of input.opened.chunks(settings.chunkSize)) {
      // Gives signals, timers and the workers' replies their turn.
      await setImmediate();
      throwIfAborted(signal);
      const result = Promise.resolve(chunk).then(dispatcher.process);
      const started = { result, progress: chunk.progress, hasSettled: false };
      const settle = (): void => void (started.hasSettled = true);
      // The caller meets a failure when it gets to this chunk; until then it must not count as unhandled.
      result.then(settle, settle);
      underWay.push(started);
      // What is written soon is still in the processor's cache.
      while (underWay.length >= dispatcher.window || underWay.at(0)?.hasSettled) yield* underWay.splice(0, 1);
    }
  } catch (error) {
    // Where the splitter fails, a fault in an earlier chunk still comes first, as it does without workers.
    if (!signal?.aborted) yield* underWay;
    throw error;
  }
  yield* underWay;
}
