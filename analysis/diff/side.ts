// One of the two datasets: opened, taken through its stages, and read batch by batch.
import { resolve } from "node:path";
import { throwIfAborted } from "../../pipelines/abort.js";
import { descriptorOf, type Format } from "../../pipelines/formats.js";
import { inFile, type Input } from "../../pipelines/input/input.js";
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
import type { DiffOptions } from "./model.js";

/** A batch whose feature `i` is number `before + batch.rows[i] + 1` of its dataset. */
export interface Placed {
  readonly batch: Batch;
  readonly before: number;
}

export function numberOf({ batch, before }: Placed, feature: number): number {
  return before + batch.rows[feature] + 1;
}

/** Such a feature is compared with the part of the layer to which it belongs. */
export function isForeign({ batch }: Placed, feature: number): boolean {
  return batch.records.isForeign?.(batch.rows[feature]) ?? false;
}

export class Side {
  readonly format: Format;
  readonly stages: PlannedStage[] = [];
  source: Source;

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

  /** No batch is empty, and each holds until the next. */
  async *batches(): AsyncGenerator<Placed, void> {
    const { input, stages, options } = this;
    try {
      const applies = await Promise.all(stages.map(({ start }) => start()));
      for await (const { batch: decoded, ledger, offset } of input.decoded()) {
        throwIfAborted(options.signal);
        let batch = survivors(decoded, ledger);
        for (const [i, apply] of applies.entries())
          batch = await applyStage(stages[i].stage.name, apply, batch, ledger);
        if (options.onError !== "skip") throwFirstRejection(ledger, decoded.records, offset);
        addWarnings(this.remarks.warnings, [...ledger.warnings.values()]);
        if (batch.rows.length) yield { batch, before: offset.features };
      }
    } catch (error) {
      throw inFile(error, input.label);
    }
  }
}
