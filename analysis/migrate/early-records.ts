// The checksums of a dataset are taken as soon as it is written: the other threads work on meanwhile, and the system
// still has its files in memory.
import { shownPath } from "../../pipelines/files/paths.js";
import { outputsOf, type InputGroup } from "../../pipelines/job/model.js";
import type { InputReport } from "../../pipelines/report/model.js";
import type { Migration } from "./context.js";
import type { Decision } from "./decide.js";
import { transformedRecords } from "./file-records.js";
import type { FileRecord } from "./model.js";

export class EarlyRecords {
  /** By the path that its report will have. */
  private readonly awaited = new Map<string, Decision>();
  private readonly made = new Map<Decision, FileRecord[]>();
  private queue = Promise.resolve();

  constructor(
    groups: ReadonlyMap<Decision, InputGroup>,
    private readonly migration: Migration,
  ) {
    for (const [decision, group] of groups) {
      // One that shares its stem may yet have a sidecar replaced.
      const isFinal = group.specs.length === 1 && outputsOf(group).every(({ neighbours }) => !neighbours?.length);
      if (isFinal) this.awaited.set(shownPath(decision.item.path), decision);
    }
  }

  /** Takes the report of an input that has ended. */
  hear(input: InputReport): void {
    const decision = this.awaited.get(input.path);
    if (!decision || input.error) return;
    this.queue = this.queue.then(async () => {
      if (this.migration.options.signal?.aborted) return;
      // A failure is met again, and recorded, when the job has ended.
      const records = await transformedRecords(decision, [input], this.migration).catch(() => undefined);
      if (records) this.made.set(decision, records);
    });
  }

  /** Resolves once no file is being read. */
  idle(): Promise<void> {
    return this.queue;
  }

  of(decision: Decision): FileRecord[] | undefined {
    return this.made.get(decision);
  }
}
