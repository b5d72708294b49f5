import fc from "fast-check";
import { expect, test } from "vitest";
import { withInput } from "../../../pipelines/input/input.js";
import { UNCHANGED } from "../../../src/features/layer.js";
import { Ledger } from "../../../src/features/ledger.js";
import { fromFeatures, toFeatures } from "../../../src/features/plain.js";
import { writer } from "../../../writers/geojson/writer.js";
import { folder } from "../../support/cli.js";
import { anyFeatures, LAYOUTS, through } from "./support.js";

const quiet = { warn() {}, say() {} };
const layout = fc.constantFrom(...Object.keys(LAYOUTS));
const chunkSize = fc.integer({ min: 1, max: 6000 });

async function read(content, size) {
  const features = [];
  await withInput({ path: `${folder({ "in.ndjson": content })}/in.ndjson` }, quiet, async (input) => {
    for await (const { batch } of input.decoded({ chunkSize: size })) features.push(...toFeatures(batch));
  });
  return features;
}

async function write(features, format) {
  const layer = { name: "test", fields: [], openFields: true, changed: UNCHANGED };
  const context = { layer, options: { format }, path: "-", ...quiet };
  const pieces = [];
  const file = { append: async (bytes) => pieces.push(Buffer.from(bytes)) };
  const encoding = await writer.plan(context);
  const assembler = await writer.assembler(encoding, { create: async () => file }, context);
  await assembler.add((await writer.encoder(encoding))(fromFeatures(features), new Ledger()));
  await assembler.finish();
  return Buffer.concat(pieces);
}

test("reading equals JSON.parse in every layout, wherever chunks are cut", async () => {
  const property = async (features, name, size) => {
    expect(await read(LAYOUTS[name](features), size)).toEqual(features);
  };
  await fc.assert(fc.asyncProperty(anyFeatures, layout, chunkSize, property));
});

test("write then read is the identity", async () => {
  const format = fc.constantFrom("geojson", "geojsonseq", "ndjson");
  const property = async (features, name) => {
    expect(await read(await write(features, name), 1 << 20)).toEqual(features);
  };
  await fc.assert(fc.asyncProperty(anyFeatures, format, property));
});

test("the bytes written depend neither on the layout nor on where chunks are cut", async () => {
  const property = async (features, name, size) => {
    const { text } = await through(LAYOUTS[name](features), { from: "in.ndjson", into: "out.ndjson", chunkSize: size });
    expect(text).toBe(LAYOUTS.lines(features));
  };
  await fc.assert(fc.asyncProperty(anyFeatures, layout, chunkSize, property), { numRuns: 50 });
});
