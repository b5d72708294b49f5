// Follows the jobs of one run. It polls, because events are missed while the connection is down.
import { randomUUID } from "node:crypto";
import type { Queue } from "bullmq";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { VERSION } from "../../src/version.js";
import type { Job, InputGroup } from "../job/model.js";
import { failedOutcome, type Outcome } from "../job/outcome.js";
import type { QueuedOutcome, QueuedGroup } from "./connection.js";
import { databaseOf, shownPath } from "../files/paths.js";

const DAY_SECONDS = 86_400;
const JOB_OPTIONS = {
  // Together the attempts outlast the lock that a dead machine leaves on an output.
  attempts: 10,
  backoff: { type: "fixed", delay: 10_000 },
  // The run removes its own jobs; this is for those of a run that was killed.
  removeOnComplete: { age: DAY_SECONDS },
  removeOnFail: { age: DAY_SECONDS },
};
const MOST_SUBMISSIONS = 4;
/** How often every job is looked up. In between, only the oldest is. */
const CENSUS_MS = 20_000;
const RESUBMITTED = { code: "queue-resubmitted", message: "Redis lost the job, which was submitted again." };

interface Entry {
  readonly group: InputGroup;
  submissions: number;
}

function outcomeOf({ reports, previews, usage }: QueuedOutcome): Outcome {
  const Kind = usage ? UsageError : DatumflowError;
  return { reports, previews, errors: reports.flatMap(({ error }) => (error ? new Kind(error) : [])) };
}

function queueFailure(group: InputGroup, reason: string, remedy: string): Outcome {
  return failedOutcome(group, new DatumflowError({ code: "queue-failed", reason, remedy }));
}

/** A copy for the queue, which others can read. Workers have their own passwords, in their environment. */
function withoutPasswords<Data>(data: Data): Data {
  const shown = (_key: string, value: unknown): unknown =>
    typeof value === "string" && databaseOf(value) ? shownPath(value) : value;
  return JSON.parse(JSON.stringify(data, shown)) as Data;
}

export class JobTracker {
  /** By job id. BullMQ's own ids start at 1 again in an emptied Redis, and would then name another run's jobs. */
  private readonly pending = new Map<string, Entry>();
  private readonly ended: [InputGroup, Outcome][] = [];
  private lastCensus = Date.now();

  constructor(
    private readonly queue: Queue<QueuedGroup, QueuedOutcome>,
    private readonly job: Job,
    private readonly onNotice: ((message: string) => void) | undefined,
  ) {
    for (const group of job.groups) this.pending.set(randomUUID(), { group, submissions: 0 });
  }

  get isDone(): boolean {
    return this.pending.size === 0;
  }

  /** The groups that have ended since the last call. */
  takeEnded(): [InputGroup, Outcome][] {
    return this.ended.splice(0);
  }

  async submit(entries: readonly (readonly [string, Entry])[] = [...this.pending]): Promise<void> {
    const jobs = entries.map(([jobId, entry]) => ({
      name: "unit",
      data: {
        version: VERSION,
        ...withoutPasswords({ group: entry.group, settings: this.job.settings }),
        resubmitted: entry.submissions++ > 0,
      },
      opts: { ...JOB_OPTIONS, jobId },
    }));
    await this.queue.addBulk(jobs);
  }

  /** Collects the outcomes of the jobs that have ended, and submits again those that Redis has lost. */
  async poll(): Promise<void> {
    const ended = await this.queue.getRanges(["completed", "failed"], 0, -1);
    await Promise.all(ended.filter((id) => this.pending.has(id)).map((id) => this.collect(id)));
    const [oldest] = this.pending.keys();
    if (oldest && (Date.now() - this.lastCensus > CENSUS_MS || (await this.isLost(oldest)))) await this.resubmitLost();
  }

  /** Fails the inputs that are still waited for, and takes back their jobs. One that a worker holds runs to its end. */
  async withdraw(error: unknown): Promise<void> {
    const entries = [...this.pending];
    for (const [id, { group }] of entries) this.finish(id, failedOutcome(group, error));
    await Promise.all(entries.map(([id]) => this.queue.remove(id)));
  }

  private async isLost(id: string): Promise<boolean> {
    return (await this.queue.getJobState(id)) === "unknown";
  }

  private async collect(id: string): Promise<void> {
    const queued = await this.queue.getJob(id);
    if (!queued) return;
    const { returnvalue, failedReason, data } = queued;
    const reason = `The workers gave this input up: ${failedReason}`;
    const remedy = "Look at the workers' logs, then run again.";
    this.finish(id, returnvalue ? outcomeOf(returnvalue) : queueFailure(data.group, reason, remedy));
    await this.queue.remove(id);
  }

  private async resubmitLost(): Promise<void> {
    const entries = [...this.pending];
    const areLost = await Promise.all(entries.map(([id]) => this.isLost(id)));
    this.lastCensus = Date.now();
    for (const [index, [id, { group, submissions }]] of entries.entries()) {
      if (!areLost[index] || submissions < MOST_SUBMISSIONS) continue;
      const remedy = "See that nothing empties Redis, and that its maxmemory-policy is noeviction. Then run again.";
      this.finish(id, queueFailure(group, `Redis lost this input's job ${submissions} times.`, remedy));
    }
    const lost = entries.filter(([id], index) => areLost[index] && this.pending.has(id));
    if (lost.length === 0) return;
    this.onNotice?.(`Redis has lost ${lost.length} of this run's jobs. Submitting them again.`);
    await this.submit(lost);
  }

  private finish(id: string, outcome: Outcome): void {
    const entry = this.pending.get(id);
    if (!entry) return;
    this.pending.delete(id);
    if (entry.submissions > 1) for (const { warnings } of outcome.reports) warnings.push({ ...RESUBMITTED });
    this.ended.push([entry.group, outcome]);
  }
}
