// Hundreds of small inputs. Opening, planning and publishing one takes far longer than transforming it, and is so much
// code that it does not fit the processor's caches. So the groups go in waves: those of a wave start together, take
// each step one after the other, and wait for the disk together. Each thread takes whole waves.
import { CustomStage, type StageConfig } from "../config/types.js";
import { canOpen } from "../files/open-limit.js";
import { databaseOf, isStream, statOf } from "../files/paths.js";
import { outputsOf, stagesOf, type InputGroup, type Settings } from "../job/model.js";
import type { Outcome } from "../job/outcome.js";
import type { RunContext } from "./context.js";
import { GroupThread, WaveRunner, WAVES_AT_ONCE } from "./group-threads.js";

export const SMALL_BYTES = 1 << 18;
/** Over all threads. A Shapefile keeps 8 files open, and a process may be allowed no more than 1024. */
const MOST_UNDER_WAY = 48;
const WAVE_SIZE = { least: 3, most: 12 };
/** An output may have several parts, and scratch files. */
const OPEN_FILES = { input: 4, output: 8, thread: 16 };

/** Whether another thread can run it as a whole, and is done with it soon. */
export function isSmall(group: InputGroup, settings: Settings): boolean {
  const [{ input, rejects }, ...others] = group.specs;
  const stats = others.length || rejects?.shared ? undefined : statOf(input.path);
  const isOwnCode = (stage: StageConfig): boolean =>
    stage instanceof CustomStage || Object.hasOwn(Object(stage) as object, "module");
  return (
    !!stats?.isFile() &&
    stats.size < SMALL_BYTES &&
    outputsOf(group).every(({ path }) => !databaseOf(path) && !isStream(path)) &&
    !stagesOf(group, settings).some(isOwnCode)
  );
}

function waveSize(threadCount: number): number {
  const share = Math.floor(MOST_UNDER_WAY / WAVES_AT_ONCE / (threadCount + 1));
  return Math.max(WAVE_SIZE.least, Math.min(WAVE_SIZE.most, share));
}

/** Whether the limit on open files has room for all the waves that would be under way. */
export function wavesFit(groups: readonly InputGroup[], threadCount: number): boolean {
  const outputs = groups.reduce((most, group) => Math.max(most, outputsOf(group).length), 0);
  const ofWave = waveSize(threadCount) * (OPEN_FILES.input + outputs * OPEN_FILES.output);
  return canOpen((threadCount + 1) * (WAVES_AT_ONCE * ofWave + OPEN_FILES.thread));
}

/** Runs the groups here and on `threadCount` other threads, and gives each outcome to `record`. */
export async function runSmall(
  groups: readonly InputGroup[],
  threadCount: number,
  record: (group: InputGroup, outcome: Outcome) => void,
  context: RunContext,
): Promise<void> {
  const size = waveSize(threadCount);
  const threads = Array.from({ length: threadCount }, () => new GroupThread(context));
  let next = 0;
  const lane = async (runner: GroupThread | WaveRunner): Promise<void> => {
    const isOpen = (): boolean => runner instanceof WaveRunner || !(runner.stopped || context.signal?.aborted);
    while (next < groups.length && isOpen()) {
      const wave = groups.slice(next, (next += size));
      for (const [index, outcome] of (await runner.run(wave)).entries()) record(wave[index], outcome);
    }
  };
  const here = new WaveRunner(context);
  // A thread has one more in its queue, so that it need not wait for this one to hand out the next.
  const lanes = Array.from({ length: WAVES_AT_ONCE }, () => lane(here));
  for (const thread of threads) lanes.push(...Array.from({ length: WAVES_AT_ONCE + 1 }, () => lane(thread)));
  try {
    await Promise.all(lanes);
  } finally {
    next = groups.length;
    await Promise.allSettled(lanes);
    here.rest();
    await Promise.all(threads.map((thread) => thread.close()));
  }
}
