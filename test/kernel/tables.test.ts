// FlatGeobuf and GeoPackage must go to themselves the same with the kernel as without it, damaged files too.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { DatumflowError } from "../../src/features/errors.js";
import * as kernels from "../../src/kernel/kernel.js";
import { MOST_ROWS, MOST_VERTICES } from "../../src/kernel/layout.js";
import { codesOf, feature, GEOMETRIES, point, sql, written } from "../formats/typed-table/support.js";
import { fuzz } from "../support/fuzz.js";
import { convert } from "../support/run.js";

const MOVE = { affine: { translation: [500000.1, 5700000], to: "EPSG:25833" } };
const ADD = [
  { compute: { fields: { part: "real / 4", whole: "n * 1000", name: "concat(text, '!')" } } },
  { join: { path: "codes.geojson", key: "text" } },
];
const CODES = `{"type":"FeatureCollection","features":[
  {"type":"Feature","geometry":null,"properties":{"text":"a","price":1.50,"tags":[1]}},
  {"type":"Feature","geometry":null,"properties":{"text":"ü€😀","price":-2,"tags":null}}]}`;
const JOBS = [
  ["FlatGeobuf", "fgb", false],
  ["a rewritten GeoPackage", "gpkg", false],
  ["a GeoPackage that gains fields", "gpkg", true],
];

/** SQLite still needs WebAssembly. */
async function withoutKernel(work) {
  const spy = vi.spyOn(kernels, "loadKernel").mockReturnValue(null);
  try {
    const result = await work();
    if (typeof result === "string") expect(spy).toHaveBeenCalled();
    return result;
  } finally {
    spy.mockRestore();
  }
}

/** Expects the same output and warnings, or the same error. */
async function sameOutcome(path, adds, chunkSize = 1 << 20) {
  const [out, codes] = [path.replace(/out\.(\w+)$/, "copy.$1"), join(path, "../codes.geojson")];
  writeFileSync(codes, CODES);
  const stages = [MOVE, ...(adds ? [ADD[0], { join: { ...ADD[1].join, path: codes } }] : [])];
  const outcome = (size) =>
    convert(path, out, { stages, overwrite: true, chunkSize: size }).then(
      (report) => [readFileSync(out, "latin1"), ...codesOf(report).sort()].join(),
      (error) => (error instanceof DatumflowError && !/internal/.test(error.code) ? error : Promise.reject(error)),
    );
  const [fast, general] = [await outcome(chunkSize), await withoutKernel(() => outcome(1 << 20))];
  expect(fast.message ?? fast === general).toBe(general.message ?? true);
  return fast instanceof Error ? "refused" : "accepted";
}

const some = (one, minLength = 1) => fc.array(one, { minLength, maxLength: minLength + 2 });
const position = fc.tuple(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -3, max: 3 }));
const long = fc.nat(700).map((length) => Array.from({ length: length + 2 }, (_, i) => [i, i % 2]));
const line = fc.oneof({ arbitrary: some(position, 2), weight: 8 }, { arbitrary: long, weight: 1 });
const rings = some(some(position, 3).map((points) => [...points, points[0]]));
const plain = fc.oneof(
  ...Object.entries({ Point: position, LineString: line, Polygon: rings }).flatMap(([type, one]) => [
    one.map((coordinates) => ({ type, coordinates })),
    some(one).map((coordinates) => ({ type: `Multi${type}`, coordinates })),
  ]),
);
const rare = fc.constantFrom(null, point(1, 2, 3), GEOMETRIES.at(-1), { type: "Polygon", coordinates: [] });
const properties = fc.record({
  n: fc.option(
    fc.oneof(
      fc.integer({ min: -2, max: 2 }),
      fc.integer(),
      fc.maxSafeInteger().map((n) => Math.trunc(n / 4096)),
    ),
  ),
  real: fc.option(fc.constantFrom(0, 4, -512, 0.1, 2 ** 49, 1e300)),
  flag: fc.option(fc.boolean()),
  text: fc.option(fc.constantFrom("", "a", "ü€😀", "x".repeat(5000))),
});
const FIRST = feature(point(1, 2), { n: 1, real: 0.5, flag: true, text: "a" });
const featuresOf = (geometry) =>
  fc.array(
    fc.tuple(geometry, properties).map((pair) => feature(...pair)),
    { size: "medium" },
  );

test.each(JOBS)(
  "%s, of any geometries and values",
  (_name, extension, adds) => {
    const mixed = fc.oneof({ arbitrary: plain, weight: 9 }, { arbitrary: rare, weight: 1 });
    const check = async (features, chunkSize) => {
      const { path } = await written([FIRST, ...features], extension);
      expect(await sameOutcome(path, adds, chunkSize)).toBe("accepted");
    };
    const cases = fc.asyncProperty(
      fc.oneof(featuresOf(plain), featuresOf(mixed)),
      fc.constantFrom(1024, 1 << 20),
      check,
    );
    return fc.assert(cases, { numRuns: Number(process.env.FUZZ_RUNS ?? 60) / 10 });
  },
  600_000,
);

test.each(JOBS)("%s, of more features and vertices than the kernel holds", async (_name, extension, adds) => {
  const zigzag = (length) => ({ type: "LineString", coordinates: Array.from({ length }, (_, i) => [i / 1024, i % 2]) });
  const lengths = [...Array(MOST_ROWS + 1).fill(2), MOST_VERTICES - 1, MOST_VERTICES, 3, MOST_VERTICES + 1, 2];
  const { path } = await written(
    lengths.map((length, n) => feature(zigzag(length), { ...FIRST.properties, n })),
    extension,
  );
  for (const size of [1 << 16, 1 << 22]) expect(await sameOutcome(path, adds, size)).toBe("accepted");
});

test.each(JOBS)(
  "%s, fuzzed",
  async (_name, extension, adds) => {
    const source = GEOMETRIES.slice(0, -1).map((geometry) => feature(geometry, { ...FIRST.properties, text: "ü€😀" }));
    const { path } = await written(source, extension, { index: false, layer: "t" });
    const whole = readFileSync(path);
    const root = extension === "gpkg" && sql(path, "SELECT rootpage FROM sqlite_master WHERE name = 't'")[0].rootpage;
    const [start, end] = root ? [4096 * (root - 1), 4096 * root] : [12 + whole.readUInt32LE(8), whole.length];
    const places = [...whole.keys()].slice(start, end).filter((at) => whole[at] || whole[at - 1] || whole[at - 3]);
    const damage = fc.array(fc.tuple(fc.noBias(fc.nat(places.length - 1)), fc.nat(255)), {
      minLength: 1,
      maxLength: 2,
    });
    const check = (changes) => {
      const bytes = Buffer.from(whole);
      for (const [place, value] of changes) bytes[places[place]] = value;
      writeFileSync(path, bytes);
      return sameOutcome(path, adds);
    };
    await fuzz([damage], check, { numRuns: Number(process.env.FUZZ_RUNS ?? 25) });
  },
  600_000,
);
