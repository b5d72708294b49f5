import { stemOf } from "../../src/formats/sidecar.js";
import type { Writer } from "../../src/formats/writer.js";
import { asBuffer, releaseBytes, type Chunk } from "../../src/io/buffers.js";
import { textCodec } from "../../src/io/encodings.js";
import { Spool } from "../../src/io/spool.js";
import { applyEdits, type EditList } from "./edits.js";
import { encodeChunk } from "./encoder.js";
import { plan, type EncoderParams } from "./plan.js";

/** The passes cut the document at the same places, so their chunks go together. */
async function* inStep(spools: readonly Spool<EditList>[]): AsyncGenerator<Chunk<EditList>[]> {
  const passes = spools.map((spool) => spool.encodedChunks());
  try {
    for (;;) {
      const results = await Promise.all(passes.map((pass) => pass.next()));
      const chunks = results.flatMap((result) => (result.done ? [] : [result.value]));
      if (chunks.length === 0) return;
      if (chunks.length < passes.length) throw new Error("The passes over a document were cut at different places.");
      yield chunks;
    }
  } finally {
    for (const pass of passes) await pass.return(undefined);
  }
}

export const writer: Writer<EncoderParams, EditList> = {
  plan,
  encoder: (params) => (batch, ledger) => encodeChunk(params, batch, ledger),
  async assembler({ native: { parts, wide } }, destination) {
    const file = await destination.create();
    const codec = wide && (await textCodec(wide.encoding));
    if (codec && wide.bom) await file.append(codec.encode("\ufeff"));
    const append = (bytes: Uint8Array): Promise<void> =>
      file.append(codec ? codec.encode(asBuffer(bytes).toString()) : bytes);
    if (parts === 1) return { add: ({ bytes }) => append(bytes[0]), finish: async () => undefined };
    const spools = Array.from({ length: parts }, () => new Spool<EditList>(destination));
    let part = 0;
    return {
      async turnTo(params) {
        ({ part } = (params as EncoderParams).native);
      },
      add: (encoded) => spools[part].add(encoded),
      async finish() {
        for await (const passes of inStep(spools)) {
          const bytes = applyEdits(passes);
          await append(bytes);
          releaseBytes(bytes);
        }
      },
    };
  },
  // GDAL keeps the old file's CRS and extent there.
  sidecars: (name) => [`${stemOf(name)}.gfs`],
};
