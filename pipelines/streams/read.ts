import { Readable } from "node:stream";
import type { Batch } from "../../src/features/batch.js";
import { fromFeatures } from "../../src/features/plain.js";
import { checkColumns } from "../input/check-positions.js";
import { checkConfig } from "../config/check.js";
import type { InputConfig, WithCodes } from "../config/types.js";
import { IncomingBytes } from "../files/incoming.js";
import { STANDARD } from "../files/paths.js";
import { checkUnchanged } from "../files/stamps.js";
import { inFile, Input, type OpenConfig } from "../input/input.js";
import { survivors } from "../stages/apply-stage.js";
import { checkOptions, sourceOf, type ReadSource } from "./arguments.js";
import { FeatureBatch, StreamLog, type Origin, type StreamOptions } from "./feature-batch.js";

export type ReadStreamOptions = WithCodes<Omit<InputConfig, "path">> &
  StreamOptions & {
    /** Takes a stream in whole before anything is read, so that it is judged like a file and not by its start. */
    readonly spool?: boolean;
  };

/** A later stream may be planned after this one has closed its input. */
async function* scanAnew(config: OpenConfig, log: StreamLog): AsyncGenerator<Batch> {
  const input = await Input.open({ ...config, spool: true }, log);
  try {
    yield* input.lenient().scan();
  } finally {
    await input.close();
  }
}

async function* batchesOf(
  given: WithCodes<InputConfig>,
  stream: Pick<OpenConfig, "incoming" | "spool">,
  log: StreamLog,
): AsyncGenerator<FeatureBatch> {
  const checked = await checkConfig({ input: given, output: "-" });
  const config = { ...(checked.input as InputConfig), ...stream };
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

/** The features of a file, a stream or bytes, in batches. The options are those of a config's `input`. */
export function read(source: ReadSource, given: ReadStreamOptions = {}): Readable {
  checkOptions("read", given);
  const { onWarning, onReject, spool, ...options } = given;
  const log = new StreamLog({ onWarning, onReject });
  const place = sourceOf(source);
  if (typeof place === "string")
    return Readable.from(batchesOf({ ...options, path: place }, {}, log), { highWaterMark: 1 });
  const incoming = new IncomingBytes(place.stream);
  const batches = batchesOf({ ...options, path: STANDARD }, { incoming, spool: place.isWhole || spool }, log);
  const stream = Readable.from(batches, { highWaterMark: 1 });
  const destroy = stream._destroy.bind(stream);
  stream._destroy = (error, done) => {
    // The generator cannot be ended while it waits for the sender.
    incoming.stop();
    destroy(error, done);
  };
  return stream;
}
