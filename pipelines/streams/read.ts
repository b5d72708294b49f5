import { Readable } from "node:stream";
import type { Batch } from "../../src/features/batch.js";
import { fromFeatures } from "../../src/features/plain.js";
import { checkColumns } from "../input/check-positions.js";
import { checkConfig } from "../config/check.js";
import type { InputConfig } from "../config/types.js";
import { resolvePath } from "../files/paths.js";
import { checkUnchanged } from "../files/stamps.js";
import { inFile, Input } from "../input/input.js";
import { survivors } from "../stages/apply-stage.js";
import { FeatureBatch, StreamLog, type Origin, type StreamOptions } from "./feature-batch.js";

export type ReadStreamOptions = Omit<InputConfig, "path"> & StreamOptions;

/** A later stream may be planned after this one has closed its input. */
async function* scanAnew(config: InputConfig, log: StreamLog): AsyncGenerator<Batch> {
  const input = await Input.open(config, log);
  try {
    yield* input.lenient().scan();
  } finally {
    await input.close();
  }
}

async function* batchesOf(config: InputConfig, log: StreamLog): AsyncGenerator<FeatureBatch> {
  await checkConfig({ input: config, output: "-" });
  const input = await Input.open(config, log);
  try {
    await input.sample();
    // A later stream may exchange the axes, so doubt is only a warning here.
    await checkColumns(input, false, log.warn);
    const { layer, files } = input;
    const origin: Origin = { layer, files, sample: () => input.sample(), scan: () => scanAnew(config, log) };
    let isEmpty = true;
    for await (const { batch, ledger, offset } of input.decoded({ lasting: true })) {
      log.settle(ledger, batch, offset);
      isEmpty = false;
      yield new FeatureBatch(origin, survivors(batch, ledger), offset);
    }
    // Even without features, the writer needs the CRS and the fields.
    if (isEmpty) yield new FeatureBatch(origin, fromFeatures([]), input.start);
  } catch (error) {
    // A file that is being rewritten only looks damaged.
    checkUnchanged(input.stamps);
    throw inFile(error, input.label);
  } finally {
    await input.close();
  }
}

/** A stream of the file's features in batches. The options are those of a config's `input`. */
export function read(path: string, { onWarning, onReject, ...options }: ReadStreamOptions = {}): Readable {
  const batches = batchesOf({ ...options, path: resolvePath(".", path) }, new StreamLog({ onWarning, onReject }));
  return Readable.from(batches, { highWaterMark: 1 });
}
