import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import fc from "fast-check";
import { expect, it } from "vitest";
import { DatumflowError, read, write } from "../../index.js";
import { fuzz } from "../support/fuzz.js";
import { parcel, parcels } from "../support/jobs.js";

/** Each case is two whole pipelines, so there are fewer than for a parser. */
const RUNS = Math.ceil(Number(process.env.FUZZ_RUNS ?? 300) / 10);

const TEXTS = {
  geojson: parcels(380),
  ndjson: Array.from({ length: 380 }, (_, i) => `${JSON.stringify(parcel(i))}\n`).join(""),
  csv: `id,note,x,y\n${Array.from({ length: 400 }, (_, i) => `${i},"${"long ".repeat(50)}\n""text""",3500000.5,5500000.5\n`).join("")}`,
};

/** Undefined if the input is refused. */
async function outcome(source, format) {
  const sink = new PassThrough();
  const quiet = { format, onWarning() {} };
  try {
    return (await Promise.all([pipeline(read(source, { ...quiet, crs: 31467 }), write(sink, quiet)), text(sink)]))[1];
  } catch (error) {
    expect(error).toBeInstanceOf(DatumflowError);
    return undefined;
  }
}

it("fuzz: damage after its start does to a stream what it does to a file", () => {
  const [formats, signs] = [fc.constantFrom(...Object.keys(TEXTS)), fc.constantFrom("", ...'"{}[],\n 1')];
  const places = fc.integer({ min: 1, max: 9000 });
  return fuzz(
    [formats, places, fc.nat(2), signs, fc.integer({ min: 500, max: 70_000 })],
    async (format, back, cut, sign, size) => {
      const at = TEXTS[format].length - back;
      const bytes = Buffer.from(TEXTS[format].slice(0, at) + sign + TEXTS[format].slice(at + cut));
      const blocks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      const whole = await outcome(bytes, format);
      expect((await outcome(Readable.from(blocks), format)) === whole).toBe(true);
      return whole === undefined ? "refused" : "accepted";
    },
    { numRuns: RUNS },
  );
});
