// One writer for FeatureCollections, sequences (RFC 8142) and NDJSON, each with one feature to a line.
import { ByteWriter } from "../../src/io/byte-writer.js";
import type { Writer } from "../../src/formats/writer.js";
import { joinBounds, writeBbox, type Bounds } from "./bbox.js";
import { createEncoder, type EncodedMeta } from "./encoder.js";
import type { EncoderParams } from "./params.js";
import { plan } from "./plan.js";

export const writer: Writer<EncoderParams, EncodedMeta> = {
  plan,
  takesAddedFields: true,
  encoder: createEncoder,
  async assembler(encoderParams, destination) {
    const file = await destination.create();
    const isCollection = encoderParams.head !== "";
    let needsComma = !isCollection;
    let bounds: Bounds | null = null;
    if (isCollection) await file.append(Buffer.from(encoderParams.head));
    return {
      async add({ bytes: [features], meta }) {
        if (features.length === 0) return;
        bounds = joinBounds(bounds, meta);
        await file.append(needsComma ? features : features.subarray(1));
        needsComma = true;
      },
      async finish() {
        if (isCollection) await file.append(ending(encoderParams, bounds));
      },
    };
  },
};

/** The collection's bbox is known only now, so it comes last. */
function ending({ tail, bboxLength, precision }: EncoderParams, bounds: Bounds | null): Buffer {
  const out = new ByteWriter(256);
  out.text(bounds ? `${tail},` : tail);
  if (bounds) writeBbox(out, bounds, bboxLength, precision);
  out.text("}\n");
  return out.finish();
}
