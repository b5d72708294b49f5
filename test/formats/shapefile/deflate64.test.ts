// Both archives were packed by 7-Zip, with -mm=Deflate64.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { constants, deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { inflate64 } from "../../../src/io/deflate64.js";
import { named, read, threePoints, zipOf } from "./fixtures.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";

const fixture = (name) => join(import.meta.dirname, "fixtures", `deflate64-${name}.zip`);
const savedZip = (bytes) => join(folder({ "in.zip": bytes }), "in.zip");
const CENTRAL_HEADER = "PK\x01\x02";

function inflated(packed, step = 7) {
  let at = 0;
  return Buffer.concat([...inflate64(() => packed.subarray(at, (at += step)))]);
}

it("reads a zipped Shapefile as GDAL does", async () => {
  const path = join(folder(), "out.geojson");
  await convert(fixture("point"), path, { to: "EPSG:25832" });
  const [x, y] = JSON.parse(readFileSync(path, "utf8")).features[0].geometry.coordinates;
  expect(Math.hypot(x - 499924.8316, y - 5498239.5389)).toBeLessThan(0.001);
});

it("follows matches 40 KB back, through more than a megabyte", async () => {
  const rare = [0, 1, 2].map((byte) => createHash("sha256").update(Uint8Array.of(byte)).digest("hex")).join("");
  const { values } = await read(fixture("far-matches"));
  expect(values.flat()).toEqual(Array.from({ length: 6001 }, (_, row) => (row % 200 ? `row ${row % 3}` : rare)));
});

it("takes 16 extra bits after the last length code", () => {
  // One block of fixed codes: "a", code 285 with 65535, distance 1, the end.
  const bits = ["110", "10010001", "11000101", "1".repeat(16), "00000", "0000000"].join("");
  const packed = Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt([...byte].reverse().join(""), 2)));
  expect(inflated(packed).toString()).toBe("a".repeat(1 + 3 + 65535));
});

it("agrees with zlib on stored, fixed and dynamic blocks without the longest match", () => {
  const options = fc.constantFrom({ level: 0 }, { strategy: constants.Z_FIXED }, {});
  const property = fc.property(fc.array(fc.nat(999), { size: "large" }), options, (numbers, chosen) => {
    const text = numbers.map((number, i) => `${i}: value ${number}`).join();
    expect(inflated(deflateRawSync(text, chosen)).toString()).toBe(text);
  });
  fc.assert(property, { numRuns: 40 });
});

it("gives the right values or a clear error, wherever the data is damaged", async () => {
  const whole = readFileSync(fixture("point"));
  const { values } = await read(fixture("point"));
  const edit = fc.tuple(fc.nat(whole.indexOf(CENTRAL_HEADER) - 1), fc.nat(255));
  let refused = 0;
  const property = fc.asyncProperty(edit, async ([at, byte]) => {
    const result = await read(savedZip(Buffer.from(whole).fill(byte, at, at + 1))).catch((error) => error);
    expect(result.code ?? result.values).toEqual(result.code ? "bad-zip" : values);
    if (result.code) refused++;
  });
  await fc.assert(property, { numRuns: Number(process.env.FUZZ_RUNS ?? 40) });
  expect(refused).toBeGreaterThan(0);
});

it.each([
  ["is packed with BZip2", 10, 12],
  ["has a password", 8, 1],
])("says that an entry %s", async (cause, offset, byte) => {
  const zip = await zipOf(named("in", threePoints()));
  zip[zip.indexOf(CENTRAL_HEADER) + offset] = byte;
  await expect(read(savedZip(zip))).rejects.toThrow(`in.shp ${cause}.`);
});
