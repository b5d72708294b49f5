import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { convert } from "../../support/run.js";
import { codesOf, read, written } from "../typed-table/support.js";

const CSV = `x,y,small,big,real,flag,text
500000,5500000,-7,9007199254740993,1234.5,1,Grüße
500900,5500100,,,0.1,,
500100,5500900,3,4,,0,marker`;

async function source() {
  const types = { small: "integer", big: "integer", real: "real", flag: "boolean" };
  return written(CSV, "fgb", { name: "in.csv", input: { crs: "EPSG:25832", types } });
}

function replace(path, old, bytes) {
  const file = readFileSync(path);
  file.set(bytes, file.indexOf(old));
  writeFileSync(path, file);
}

const double = (number) => Buffer.from(Float64Array.of(number).buffer);

describe("FlatGeobuf to itself", () => {
  it.each([true, false])("gives the bytes that decoded attributes give, with index: %s", async (index) => {
    const { dir, path } = await source();
    replace(path, double(1234.5), double(NaN));
    const [copied, decoded] = ["copied.fgb", "decoded.fgb"].map((name) => join(dir, name));
    const reproject = { reproject: { to: "EPSG:25833" } };
    const report = await convert(path, { path: copied, index }, { stages: [reproject] });
    const keepAll = { select: { keep: ["small", "big", "real", "flag", "text"] } };
    await convert(path, { path: decoded, index }, { stages: [reproject, keepAll] });
    expect(readFileSync(copied).equals(readFileSync(decoded))).toBe(true);
    expect(codesOf(report)).toEqual(["non-finite-number"]);
    const { features, warnings } = await read(copied);
    expect(features.find(({ properties }) => properties.small === -7).properties).toMatchObject({
      real: null,
      text: "Grüße",
    });
    expect(warnings).toEqual([]);
  });

  it("still rejects text that is not UTF-8", async () => {
    const { dir, path } = await source();
    replace(path, "marker", [0x6d, 0xfc]);
    await expect(convert(path, join(dir, "copy.fgb"))).rejects.toMatchObject({ code: "bad-encoding" });
  });
});
