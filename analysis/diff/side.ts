// One of the two datasets: opened, taken through its stages, and read batch by batch.
import { resolve } from "node:path";
import { throwIfAborted } from "../../pipelines/abort.js";
import { descriptorOf, type Format } from "../../pipelines/formats.js";
import { inFile, type Decoded, type Input } from "../../pipelines/input/input.js";
import { throwFirstRejection } from "../../pipelines/input/position.js";
import { addWarnings } from "../../pipelines/report/input-record.js";
import { applyStage, survivors } from "../../pipelines/stages/apply-stage.js";
import { planStage, type PlannedStage, type Source } from "../../pipelines/stages/plan-stage.js";
import type { Batch } from "../../src/features/batch.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import type { Layer } from "../../src/features/layer.js";
import type { Warning } from "../../src/features/ledger.js";
import type { Notes } from "../../src/features/notes.js";
import type { AnyStage } from "../../src/features/stage.js";
import { FeatureSet } from "./kept-rejects.js";
import type { DiffOptions } from "./model.js";

/** A batch whose feature `i` is number `before + batch.rows[i] + 1` of its dataset. */
export interface Placed {
  readonly batch: Batch;
  readonly before: number;
  /** In place of that, where the features come from all over the dataset. */
  readonly numbers?: ArrayLike<number>;
}

export function numberOf({ batch, before, numbers }: Placed, feature: number): number {
  return numbers ? numbers[feature] : before + batch.rows[feature] + 1;
}

/** Such a feature is compared with the part of the layer to which it belongs. */
export function isForeign({ batch }: Placed, feature: number): boolean {
  return batch.records.isForeign?.(batch.rows[feature]) ?? false;
}

export class Side {
  readonly format: Format;
  readonly stages: PlannedStage[] = [];
  source: Source;
  /** These are passed over, even if they cannot be read. */
  leftOut: FeatureSet | undefined;

  constructor(
    readonly input: Input,
    private readonly remarks: Notes & { readonly warnings: Warning[] },
    private readonly options: Pick<DiffOptions, "baseDir" | "gridDir" | "onError" | "signal">,
  ) {
    this.format = descriptorOf(input.format);
    this.source = input.lenient();
  }

  get layer(): Layer {
    return this.source.layer;
  }

  get hasGeometry(): boolean {
    const { isAttributeTable, isEmpty, geometryType } = this.layer;
    return !isAttributeTable && !isEmpty && geometryType !== NULL_GEOMETRY;
  }

  async addStage(stage: AnyStage, options: object): Promise<void> {
    const baseDir = resolve(this.options.baseDir ?? ".");
    const gridDirs = [this.options.gridDir ?? []].flat().map((folder) => resolve(baseDir, folder));
    const { warn, say } = this.remarks;
    try {
      const planned = await planStage(stage, options, this.source, { warn, say, baseDir, gridDirs });
      this.stages.push(planned);
      this.source = planned.source;
    } catch (error) {
      throw inFile(error, this.input.label);
    }
  }

  /** Reads all once, for the features that are rejected, or belong to another part of the layer. */
  async rejectedOrForeign(): Promise<FeatureSet> {
    const found = new FeatureSet();
    for await (const { batch, ledger, offset } of this.staged()) {
      for (const row of ledger.rejected.keys()) found.add(offset.features + row);
      for (const row of batch.rows) if (batch.records.isForeign?.(row)) found.add(offset.features + row);
    }
    return found;
  }

  /** No batch is empty, and each holds until the next. */
  async *batches(): AsyncGenerator<Placed, void> {
    for await (const { batch, ledger, offset } of this.staged()) {
      addWarnings(this.remarks.warnings, [...ledger.warnings.values()]);
      if (batch.rows.length) yield { batch, before: offset.features };
    }
  }

  private async *staged(): AsyncGenerator<Decoded, void> {
    const { input, stages, options, leftOut } = this;
    try {
      const applies = await Promise.all(stages.map(({ start }) => start()));
      for await (const decoded of input.decoded()) {
        const { ledger, offset } = decoded;
        throwIfAborted(options.signal);
        for (const row of leftOut ? decoded.batch.rows : []) {
          if (!leftOut?.has(offset.features + row)) continue;
          ledger.rejected.delete(row);
          ledger.filter(row);
        }
        let batch = survivors(decoded.batch, ledger);
        for (const [i, apply] of applies.entries())
          batch = await applyStage(stages[i].stage.name, apply, batch, ledger);
        if (options.onError !== "skip") throwFirstRejection(ledger, decoded.batch.records, offset);
        yield { ...decoded, batch };
      }
    } catch (error) {
      throw inFile(error, input.label);
    }
  }
}
