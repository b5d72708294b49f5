import { editProperties, type Batch } from "../../src/features/batch.js";
import type { Layer } from "../../src/features/layer.js";
import type { Encode } from "../../src/formats/writer.js";
import { chordingOf, withChords, type Chording } from "../../src/geometry/chording.js";
import { descriptorOf, loadWriter, type FormatName } from "../formats.js";

/** What a thread needs to encode for one output. */
export interface EncoderPlan {
  readonly format: FormatName;
  readonly encoderParams: unknown;
  /** Set where the format has no arcs. */
  readonly chording?: Chording;
}

/** A document that is rewritten keeps the arcs that it has. */
export function keepsCurves(format: FormatName, layer: Layer): boolean {
  return descriptorOf(format).holds.curves || layer.document !== undefined;
}

export function encoderPlan(format: FormatName, encoderParams: unknown, layer: Layer): EncoderPlan {
  return { format, encoderParams, chording: keepsCurves(format, layer) ? undefined : chordingOf(layer) };
}

/** The batch with its added fields among its `properties`. Other outputs may share it, so it stays as it is. */
function withoutAdded(batch: Batch): Batch {
  if (!batch.added) return batch;
  const copy = { ...batch };
  editProperties(copy);
  return copy;
}

export async function startEncoder({ format, encoderParams, chording }: EncoderPlan): Promise<Encode> {
  const writer = await loadWriter(format);
  const own = await writer.encoder(encoderParams);
  const encode: Encode = writer.takesAddedFields ? own : (batch, ledger) => own(withoutAdded(batch), ledger);
  if (!chording) return encode;
  const cause = `${descriptorOf(format).title} has no curves`;
  return (batch, ledger) => encode(withChords(batch, chording, cause, ledger), ledger);
}
