import { joinExtents, type Extent } from "../../src/features/geometries.js";
import { Ledger, type Warning } from "../../src/features/ledger.js";
import { allStages, type PlannedInput } from "../input/planned-input.js";
import { advance, type Offset } from "../input/position.js";
import { addWarnings, branchReport } from "../report/input-record.js";
import { addCounts, noCounts, type InputReport } from "../report/model.js";
import type { ChunkResult } from "../threads/messages.js";

export type Totals = Pick<InputReport, "counts" | "extent" | "targetExtent" | "stages" | "branches" | "warnings">;

/** Adds up the results of an input's chunks, which must come in order. */
export class Tally {
  /** Where in the input the next chunk begins. */
  offset: Offset;
  counts = noCounts();
  private extent: Extent | null = null;
  private targetExtent: Extent | null = null;
  private readonly warnings: Warning[] = [];
  private readonly writtenByBranch: number[];
  /** By stage. */
  private readonly observed: Ledger[];

  constructor(private readonly planned: PlannedInput) {
    this.offset = planned.input.start;
    this.writtenByBranch = planned.branches.map(() => 0);
    this.observed = allStages(planned).map(() => new Ledger());
  }

  add(result: ChunkResult): void {
    this.offset = advance(this.offset, result.read, result.lineBreaks);
    this.counts = addCounts(this.counts, { ...result, rejected: result.rejects.count });
    result.writtenByBranch.forEach((written, branch) => (this.writtenByBranch[branch] += written));
    this.extent = joinExtents(this.extent, result.sourceExtent);
    this.targetExtent = joinExtents(this.targetExtent, result.extent);
    addWarnings(this.warnings, result.warnings);
    result.ranges.forEach((ranges, stage) => {
      for (const [name, { min, max }] of ranges) this.observed[stage].observe(name, min, max);
    });
  }

  totals(): Totals {
    const stagesOf = (wanted?: number): InputReport["stages"] =>
      allStages(this.planned).flatMap(({ stage, plan, branch }, index) =>
        branch === wanted ? { ...plan.conclude?.(this.observed[index].ranges), name: stage.name } : [],
      );
    const stages = stagesOf();
    const branches = this.planned.branches.map((branch, index) => ({
      ...branchReport(branch),
      stages: stagesOf(index),
      written: this.writtenByBranch[index],
    }));
    const { counts, extent, targetExtent } = this;
    // The order in which warnings first come up depends on where the chunks were cut.
    const warnings = this.warnings.toSorted((a, b) => (a.message < b.message ? -1 : 1));
    return { counts, extent, targetExtent, stages, ...(branches.length > 0 && { branches }), warnings };
  }
}
