import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { DatumflowError } from "../../../src/features/errors.js";
import { NumberText } from "../../../src/features/values.js";
import { withoutKernel } from "../../kernel/support.js";
import { folder } from "../../support/cli.js";
import { fuzz } from "../../support/fuzz.js";
import { dbf, doubles, ints, nullShape, point, read, shape, shapefile, square, threePoints } from "./fixtures.js";

const splinter = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 4 }),
  fc.constantFrom(ints(0), ints(-1), ints(2 ** 31 - 1), ints(31), doubles([NaN]), doubles([1e308])),
  fc.constantFrom(..."CNFDLMIBYT0.-e*\r").map((letter) => Buffer.from(letter)),
);

/** `bytes` with some of them overwritten, and at times cut short. */
function damaged(bytes) {
  const place = fc.noBias(fc.nat(bytes.length - 1));
  const edits = fc.array(fc.tuple(place, splinter), { maxLength: 5 });
  return fc.tuple(edits, fc.oneof({ arbitrary: fc.constant(Infinity), weight: 9 }, place)).map(([changes, end]) => {
    const copy = Buffer.from(bytes);
    for (const [at, piece] of changes) Buffer.from(piece).copy(copy, at);
    return copy.subarray(0, end);
  });
}

function survives(parts, check = async () => {}) {
  const dir = folder();
  return fuzz([parts], async (files) => {
    for (const [extension, bytes] of Object.entries(files)) {
      if (bytes) writeFileSync(join(dir, `in.${extension}`), bytes);
      else rmSync(join(dir, `in.${extension}`), { force: true });
    }
    const result = await read(join(dir, "in.shp")).catch((error) => error);
    if (result instanceof Error) {
      expect(result, result.stack).toBeInstanceOf(DatumflowError);
      return "refused";
    }
    await check(result, join(dir, "in.shp"));
    expect(result.sample.every(({ geometries }) => geometries.xy.every(Number.isFinite))).toBe(true);
    const numbers = result.values.flat().map((value) => (value instanceof NumberText ? JSON.parse(value.text) : value));
    expect(numbers.filter((value) => typeof value === "number" && !Number.isFinite(value))).toEqual([]);
    return result.sample.some(({ geometries }) => geometries.xy.length > 0) ? "accepted" : "refused";
  });
}

it("reads a damaged .shp or .shx, or fails with an error of its own", () => {
  const rings = [square(0, 0, 9), square(1, 1, 2), square(20, 0, 1)].map((ring) => ring.map((xy) => [...xy, 1, 2]));
  const files = [13, 15, 18, 31].map((type) => {
    const record = shape(type, rings, type === 31 ? [0, 4, 5] : []);
    return shapefile(type, [record, nullShape, record]);
  });
  const variants = [threePoints(), ...files].map(({ shp, shx, dbf: table }) =>
    fc.record({
      shp: damaged(shp),
      shx: fc.oneof(fc.constantFrom(shx, null), damaged(shx)),
      dbf: fc.constantFrom(table, null),
    }),
  );
  return survives(fc.oneof(...variants));
});

it("reads damaged plain shapes the same with the kernel as without it", () => {
  const variants = [1, 3, 5].map((type) => {
    const records = [0, 20, 40].map((x) => (type === 1 ? point(x, 1) : shape(type, [square(x, 0, 9)])));
    const { shp, shx } = shapefile(type, records);
    const table = dbf([["n", "C", 1]], [["*"], ["a"], ["b"]]); // prettier-ignore
    const lastDeleted = Buffer.from(table).fill("*", table.lastIndexOf(" b"), table.lastIndexOf("b"));
    return fc.record({ shp: damaged(shp), shx: fc.constant(shx), dbf: fc.constantFrom(table, lastDeleted, null) });
  });
  const seen = ({ features, rejected, warnings }) => [features, rejected, warnings];
  return survives(fc.oneof(...variants), async (result, path) =>
    expect(seen(result)).toEqual(seen(await withoutKernel(() => read(path)))),
  );
});

it("reads a damaged .dbf, or fails with an error of its own", () => {
  const fields = [["name", "C", 8], ["real", "N", 8, 2], ["day", "D", 8], ["ok", "L", 1], ["n", "N", 4]]; // prettier-ignore
  const table = dbf(fields, Array(3).fill(["Gr\xfcn", "-12.50", "20240229", "T", "42"]));
  const cpg = fc.constantFrom(null, "UTF-8", "932");
  return survives(fc.record({ shp: fc.constant(threePoints().shp), dbf: damaged(table), cpg }));
});
