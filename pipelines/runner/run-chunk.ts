// The work on one chunk: decode, stages, encode. The same code runs in a worker and in the calling thread.
import { boundsOf } from "../../src/features/arcs.js";
import { copyBatch, type Batch } from "../../src/features/batch.js";
import { firstVertex, type Extent } from "../../src/features/geometries.js";
import { Ledger, type Range } from "../../src/features/ledger.js";
import type { AnyApply, AnyStage } from "../../src/features/stage.js";
import { asBuffer, releaseBytes, type Chunk } from "../../src/io/buffers.js";
import { STAGES } from "../../transforms/index.js";
import { loadReader } from "../formats.js";
import { NO_REJECTS, packRejects } from "../output/packed-rejects.js";
import { startEncoder } from "../output/start-encoder.js";
import { rejections } from "../input/position.js";
import { applyStage, survivors } from "../stages/apply-stage.js";
import { startStage } from "../stages/curves.js";
import { distinctRows } from "../stages/pieces.js";
import type { ChunkPlan, ChunkResult, ProcessChunk } from "../threads/messages.js";

/** For decoding a chunk a second time, when its rejections are known already. */
class LedgerIgnoringRejects extends Ledger {
  override reject(): void {}
}

/** How many features the batch has before its auxiliary rows. */
function featureCount({ rows, records: { firstAuxiliaryRow } }: Batch): number {
  return firstAuxiliaryRow === undefined ? rows.length : rows.findLastIndex((row) => row < firstAuxiliaryRow) + 1;
}

function extentOfFeatures(batch: Batch): Extent | null {
  return boundsOf(batch.geometries, 0, firstVertex(batch.geometries, featureCount(batch)));
}

interface Staged {
  /** After the stages that all outputs share. */
  readonly shared: Batch;
  /** After each branch's own. */
  readonly branches: readonly Batch[];
  readonly ranges: readonly ReadonlyMap<string, Range>[];
}

/** What a branch filters is missing only from its outputs. What it rejects is missing from all. */
async function runStages(plan: ChunkPlan, applies: readonly AnyApply[], input: Batch, ledger: Ledger): Promise<Staged> {
  const ranges: Map<string, Range>[] = [];
  const through = async (branch: number | undefined, batch: Batch, own: Ledger): Promise<Batch> => {
    for (const [index, stage] of plan.stages.entries()) {
      if (stage.branch !== branch) continue;
      batch = await applyStage(stage.name, applies[index], batch, own);
      ranges[index] = new Map(own.ranges);
      own.ranges.clear();
    }
    return batch;
  };
  const shared = await through(undefined, input, ledger);
  const branches: Batch[] = [];
  for (let branch = 0; branch < plan.branches; branch++) {
    const own = new Ledger();
    branches.push(await through(branch, copyBatch(shared), own));
    ledger.absorb(own);
  }
  ledger.stage = undefined;
  return { shared: survivors(shared, ledger), branches: branches.map((batch) => survivors(batch, ledger)), ranges };
}

/** The calling thread passes the plan's `stages`, which may be a user's own. A worker loads them by name. */
export async function chunkProcessor(plan: ChunkPlan, stages?: readonly AnyStage[]): Promise<ProcessChunk> {
  const reader = await loadReader(plan.format);
  const decode = await reader.decoder(plan.decoderParams);
  const applies = await Promise.all(
    plan.stages.map(async ({ name, params, curves }, index) =>
      startStage(stages?.[index] ?? (await STAGES[name]()).stage, params, curves),
    ),
  );
  const encoders = await Promise.all(plan.outputs.map(startEncoder));

  const process = async ({ bytes, meta }: Chunk): Promise<ChunkResult> => {
    const chunk = { bytes: bytes.map(asBuffer), meta };
    const ledger = new Ledger();
    const decoded = decode(chunk, ledger);
    const good = survivors(decoded, ledger);
    const sourceExtent = extentOfFeatures(good);
    const { shared, branches, ranges } = await runStages(plan, applies, good, ledger);
    const read = featureCount(decoded);
    for (let row = read; row < decoded.rows.length; row++) ledger.rejected.delete(row);

    const failure = plan.skipRejects ? undefined : rejections(ledger, decoded.records).at(0);
    const batches = plan.outputs.map(({ branch }) => (branch === undefined ? shared : branches[branch]));
    const written = featureCount(shared);
    const result = {
      read,
      written,
      added: shared.rows === decoded.rows ? 0 : written - distinctRows(shared.rows, written),
      filtered: ledger.filtered.size,
      writtenByBranch: branches.map(featureCount),
      failure,
      lineBreaks: decoded.records.lineBreaks ?? 0,
      ranges,
      sourceExtent,
      extent: extentOfFeatures(shared),
      encodedChunks: failure ? [] : encoders.map((encode, output) => encode(batches[output], ledger)),
    };
    if (read + result.added !== written + result.filtered + ledger.rejected.size) {
      throw new Error("The features read do not equal those written, rejected and filtered.");
    }
    // The stages have changed the coordinates in place, so the rejects are read once more.
    const rejects =
      ledger.rejected.size && !failure
        ? packRejects(decode(chunk, new LedgerIgnoringRejects()), ledger, plan.rejectChording)
        : NO_REJECTS;
    bytes.forEach(releaseBytes);
    return { ...result, rejects, warnings: [...ledger.warnings.values()] };
  };

  // A batch holds only until the decoder's next call, so a chunk waits while a user's stage is busy with the last one.
  let last: Promise<unknown> = Promise.resolve();
  return (chunk) => {
    const next = (): Promise<ChunkResult> => process(chunk);
    const result = last.then(next, next);
    last = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  };
}
