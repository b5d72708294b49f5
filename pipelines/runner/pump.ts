// Moves one input through the workers to its outputs: in order, and with a bounded number of chunks under way.
import { setImmediate } from "node:timers/promises";
import { DatumflowError, placed } from "../../src/features/errors.js";
import { joinExtents, type Extent } from "../../src/features/geometries.js";
import { Ledger, type Warning } from "../../src/features/ledger.js";
import { abortable, throwIfAborted } from "../abort.js";
import type { Settings } from "../job/model.js";
import type { OpenOutput } from "../output/output.js";
import type { PlannedInput } from "../input/planned-input.js";
import { advance, placeInFile, type Offset } from "../input/position.js";
import type { Rejects } from "../output/rejects.js";
import { addWarnings } from "../report/input-record.js";
import { addCounts, noCounts, type InputReport } from "../report/model.js";
import type { ChunkResult, ProcessChunk } from "./run-chunk.js";

export interface Course {
  readonly planned: PlannedInput;
  readonly outputs: readonly OpenOutput[];
  readonly rejects: Rejects;
  readonly settings: Settings;
  readonly signal?: AbortSignal;
  /** Called after each chunk with the share of the input that is done, and the chunk's features. */
  readonly advanced: (share: number, features: number) => void;
}

export type Totals = Pick<InputReport, "counts" | "extent" | "targetExtent" | "stages" | "warnings">;

/** Takes the results of an input's chunks, in order. */
class Receiver {
  private offset: Offset;
  private counts = noCounts();
  private extent: Extent | null = null;
  private targetExtent: Extent | null = null;
  private readonly warnings: Warning[] = [];
  private readonly observed: Ledger[];

  constructor(private readonly course: Course) {
    this.offset = course.planned.input.start;
    this.observed = course.planned.stages.map(() => new Ledger());
  }

  async take(pending: Promise<ChunkResult>, share: number): Promise<void> {
    const { planned, outputs, rejects, settings } = this.course;
    const { offset } = this;
    const result = await pending.catch((error: unknown) => {
      throw placed(error, (fault) => placeInFile(offset, fault));
    });
    if (result.failure) throw new DatumflowError({ ...result.failure, ...placeInFile(offset, result.failure) });
    this.tally(result);
    rejects.add(result.rejects, offset, planned.input.layer);
    rejects.check(settings.maxRejects, this.counts, false);
    for (const [index, output] of outputs.entries()) await output.add(result.encodedChunks[index]);
    this.course.advanced(share, result.read);
  }

  conclude(): Totals {
    const { planned, rejects, settings } = this.course;
    rejects.check(settings.maxRejects, this.counts, true);
    const stages = planned.stages.map(({ stage, plan }, index) => ({
      ...plan.conclude?.(this.observed[index].ranges),
      name: stage.name,
    }));
    const { counts, extent, targetExtent } = this;
    // The order in which warnings first come up depends on where the chunks were cut.
    const warnings = this.warnings.toSorted((a, b) => (a.message < b.message ? -1 : 1));
    return { counts, extent, targetExtent, stages, warnings };
  }

  private tally(result: ChunkResult): void {
    this.offset = advance(this.offset, result.read, result.lineBreaks);
    this.counts = addCounts(this.counts, { ...result, rejected: result.rejects.count });
    this.extent = joinExtents(this.extent, result.sourceExtent);
    this.targetExtent = joinExtents(this.targetExtent, result.extent);
    addWarnings(this.warnings, result.warnings);
    result.ranges.forEach((ranges, stage) => {
      for (const [name, { min, max }] of ranges) this.observed[stage].observe(name, min, max);
    });
  }
}

export async function pump(course: Course, process: ProcessChunk, window: number): Promise<Totals> {
  const { planned, settings, signal } = course;
  const receiver = new Receiver(course);
  const underWay: [result: Promise<ChunkResult>, share: number][] = [];
  const receive = async (leave: number): Promise<void> => {
    for (const [result, share] of underWay.splice(0, Math.max(0, underWay.length - leave))) {
      await abortable(receiver.take(result, share), signal);
    }
  };
  const chunks = planned.input.opened.chunks(settings.chunkSize)[Symbol.asyncIterator]();
  try {
    for (;;) {
      // Where the splitter fails, an earlier fault still comes first, as it does without workers.
      const next = await chunks.next().catch((error: unknown) => receive(0).then(() => Promise.reject(error as Error)));
      if (next.done) break;
      // Gives signals, timers and the workers' replies their turn.
      await setImmediate();
      throwIfAborted(signal);
      const result = Promise.resolve(next.value).then(process);
      // Its failure is met when its turn comes.
      result.catch(() => undefined);
      underWay.push([result, next.value.progress]);
      await receive(window - 1);
    }
  } finally {
    await chunks.return?.();
  }
  await receive(0);
  return receiver.conclude();
}
