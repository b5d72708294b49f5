// Lends the run's threads to a writer while it finishes its output.
import { setImmediate as breathe } from "node:timers/promises";
import type { Tasks } from "../../src/formats/writer.js";
import { releaseBytes, type Chunk } from "../../src/io/buffers.js";
import { throwIfAborted } from "../abort.js";
import { loadWriter, type FormatName } from "../formats.js";
import type { Encoded, ProcessChunk, TaskPlan } from "./messages.js";
import type { Workers } from "./workers.js";

/** A task travels as a chunk that has no bytes. */
export async function taskProcessor({ writer: format }: TaskPlan): Promise<ProcessChunk<Encoded>> {
  const writer = await loadWriter(format);
  const task = writer.task?.bind(writer);
  if (!task) throw new Error(`The writer of ${format} has no tasks.`);
  return ({ meta }) => ({ encodedChunks: [task(meta)] });
}

export function tasksFor(writer: FormatName, workers: Workers, signal?: AbortSignal): Tasks {
  return {
    window: workers.window,
    async run<Meta>(tasks: Iterable<unknown>, bytes: number, take: (result: Chunk<Meta>) => void | Promise<void>) {
      const dispatcher = await workers.dispatcher(bytes, { writer }, await taskProcessor({ writer }));
      const underWay: Promise<Encoded>[] = [];
      const takeFirst = async (): Promise<void> => {
        const [result] = (await (underWay.shift() as Promise<Encoded>)).encodedChunks;
        await take(result as Chunk<Meta>);
        result.bytes.forEach(releaseBytes);
      };
      try {
        for (const meta of tasks) {
          const result = Promise.resolve(dispatcher.process({ bytes: [], meta }));
          // A failure is raised in its turn.
          result.catch(() => undefined);
          underWay.push(result);
          if (underWay.length >= dispatcher.window) await takeFirst();
          await breathe();
          throwIfAborted(signal);
        }
        while (underWay.length > 0) await takeFirst();
      } finally {
        // Tasks write scratch files, which are about to be removed.
        await Promise.allSettled(underWay);
        dispatcher.close();
      }
    },
  };
}
