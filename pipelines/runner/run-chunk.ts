// The work on one chunk: decode, stages, encode. The same code runs in a worker and in the calling thread.
import { boundsOf } from "../../src/features/arcs.js";
import type { Batch } from "../../src/features/batch.js";
import { firstVertex, type Extent } from "../../src/features/geometries.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Stage } from "../../src/features/stage.js";
import { asBuffer, releaseBytes } from "../../src/io/buffers.js";
import { STAGES } from "../../transforms/index.js";
import { loadReader } from "../formats.js";
import { NO_REJECTS, packRejects } from "../output/packed-rejects.js";
import { startEncoder } from "../output/start-encoder.js";
import { rejections } from "../input/position.js";
import { applyStage, survivors } from "../stages/apply-stage.js";
import { startStage } from "../stages/curves.js";
import type { ChunkPlan, ProcessChunk } from "../threads/messages.js";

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

/** The calling thread passes the plan's `stages`, which may be a user's own. A worker loads them by name. */
export async function chunkProcessor(plan: ChunkPlan, stages?: readonly Stage[]): Promise<ProcessChunk> {
  const reader = await loadReader(plan.format);
  const decode = await reader.decoder(plan.decoderParams);
  const applies = await Promise.all(
    plan.stages.map(async ({ name, params, curves }, index) =>
      startStage(stages?.[index] ?? (await STAGES[name]()).stage, params, curves),
    ),
  );
  const encoders = await Promise.all(plan.outputs.map(startEncoder));

  return ({ bytes, meta }) => {
    const chunk = { bytes: bytes.map(asBuffer), meta };
    const ledger = new Ledger();
    const decoded = decode(chunk, ledger);
    let batch = survivors(decoded, ledger);
    const sourceExtent = extentOfFeatures(batch);
    const ranges = applies.map((apply, index) => {
      batch = applyStage(plan.stages[index].name, apply, batch, ledger);
      const observed = new Map(ledger.ranges);
      ledger.ranges.clear();
      return observed;
    });
    ledger.stage = undefined;
    const read = featureCount(decoded);
    for (let row = read; row < decoded.rows.length; row++) ledger.rejected.delete(row);

    const failure = plan.skipRejects ? undefined : rejections(ledger, decoded.records).at(0);
    const result = {
      read,
      written: featureCount(batch),
      filtered: ledger.filtered.size,
      failure,
      lineBreaks: decoded.records.lineBreaks ?? 0,
      ranges,
      sourceExtent,
      extent: extentOfFeatures(batch),
      encodedChunks: failure ? [] : encoders.map((encode) => encode(batch, ledger)),
    };
    if (result.read !== result.written + result.filtered + ledger.rejected.size) {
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
}
