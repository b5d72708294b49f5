// The work on one chunk: decode, stages, encode. The same code runs in a worker and in the calling thread.
import type { Fault } from "../../src/features/errors.js";
import { extentOf, type Extent } from "../../src/features/geometries.js";
import { Ledger, type Range, type Warning } from "../../src/features/ledger.js";
import type { Stage } from "../../src/features/stage.js";
import { asBuffer, releaseBytes, type Chunk } from "../../src/io/buffers.js";
import { loadReader, loadWriter, type FormatName } from "../formats.js";
import { STAGES } from "../../transforms/index.js";
import { NO_REJECTS, packRejects, type PackedRejects } from "../output/packed-rejects.js";
import { rejections } from "../input/position.js";
import { applyStage, survivors } from "../stages/apply-stage.js";

/** All that the work on an input's chunks needs, as plain data. */
export interface ChunkPlan {
  readonly format: FormatName;
  readonly decoderParams: unknown;
  readonly stages: readonly { readonly name: string; readonly params: unknown }[];
  readonly outputs: readonly { readonly format: FormatName; readonly encoderParams: unknown }[];
  readonly skipRejects: boolean;
}

/** Places count from the chunk's start. */
export interface ChunkResult {
  readonly read: number;
  readonly written: number;
  readonly filtered: number;
  readonly rejects: PackedRejects;
  /** The first rejection, where none is allowed. There are no pieces then. */
  readonly failure?: Fault;
  readonly lineBreaks: number;
  readonly warnings: readonly Warning[];
  /** By stage. */
  readonly ranges: readonly ReadonlyMap<string, Range>[];
  readonly sourceExtent: Extent | null;
  readonly extent: Extent | null;
  /** By output. */
  readonly encodedChunks: readonly Chunk[];
}

/** For a second reading, whose rejections are known already. */
class DeafLedger extends Ledger {
  override reject(): void {}
}

/** Uses up the chunk's bytes. */
export type ProcessChunk = (chunk: Chunk) => ChunkResult | Promise<ChunkResult>;

/** `stages` are those of the plan where they are at hand; a worker loads them by name. */
export async function chunkProcessor(plan: ChunkPlan, stages?: readonly Stage[]): Promise<ProcessChunk> {
  const reader = await loadReader(plan.format);
  const decode = await reader.decoder(plan.decoderParams);
  const applies = await Promise.all(
    plan.stages.map(async ({ name, params }, index) => (stages?.[index] ?? (await STAGES[name]()).stage).start(params)),
  );
  const encoders = await Promise.all(
    plan.outputs.map(async ({ format, encoderParams }) => (await loadWriter(format)).encoder(encoderParams)),
  );

  return ({ bytes, meta }) => {
    const chunk = { bytes: bytes.map(asBuffer), meta };
    const ledger = new Ledger();
    const decoded = decode(chunk, ledger);
    let batch = survivors(decoded, ledger);
    const sourceExtent = extentOf(batch.geometries.xy);
    const ranges = applies.map((apply, index) => {
      batch = applyStage(plan.stages[index].name, apply, batch, ledger);
      const observed = new Map(ledger.ranges);
      ledger.ranges.clear();
      return observed;
    });
    ledger.stage = undefined;

    const failure = plan.skipRejects ? undefined : rejections(ledger, decoded.records).at(0);
    const result = {
      read: decoded.rows.length,
      written: batch.rows.length,
      filtered: ledger.filtered.size,
      failure,
      lineBreaks: decoded.records.lineBreaks ?? 0,
      ranges,
      sourceExtent,
      extent: extentOf(batch.geometries.xy),
      encodedChunks: failure ? [] : encoders.map((encode) => encode(batch, ledger)),
      warnings: [...ledger.warnings.values()],
    };
    if (result.read !== result.written + result.filtered + ledger.rejected.size) {
      throw new Error("The features read do not equal those written, rejected and filtered.");
    }
    // The stages have changed the coordinates in place, so the rejects are read once more.
    const rejects =
      ledger.rejected.size && !failure ? packRejects(decode(chunk, new DeafLedger()), ledger) : NO_REJECTS;
    bytes.forEach(releaseBytes);
    return { ...result, rejects };
  };
}
