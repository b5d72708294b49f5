import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { boundsOf } from "../../src/features/arcs.js";
import { DatumflowError } from "../../src/features/errors.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { Ledger } from "../../src/features/ledger.js";
import { WkbReader } from "../../src/formats/wkb/reader.js";
import { WkbWriter } from "../../src/formats/wkb/writer.js";
import { readWkt } from "../../src/formats/wkt-geometry.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { WktWriter } from "../../writers/csv/wkt-writer.js";
import { folder } from "../support/cli.js";
import { CURVES, wktCells, wktTable } from "../support/curves.js";
import { fuzz } from "../support/fuzz.js";
import { convert } from "../support/run.js";

function fromWkt(text) {
  const builder = new GeometryBuilder();
  return readWkt(Buffer.from(text), 0, text.length, builder) ? undefined : builder.finish();
}

function toWkt(geometries) {
  const out = new ByteWriter(64);
  new WktWriter(out, geometries, { xy: null, z: null }).write(0);
  return out.finish().toString();
}

function toWkb(geometries, flavour) {
  const out = new ByteWriter(64);
  new WkbWriter(out, geometries, geometries.dimensions[0], flavour).write(0);
  return Uint8Array.from(out.finish());
}

function fromWkb(bytes) {
  const builder = new GeometryBuilder();
  new WkbReader(new DataView(bytes.buffer), builder, new Ledger()).read(0, bytes.length);
  return builder.finish();
}

it.each([...CURVES, "CIRCULARSTRING EMPTY", "COMPOUNDCURVE EMPTY", "CURVEPOLYGON EMPTY"])(
  "keeps %s in WKT and WKB",
  (text) => {
    expect(toWkt(fromWkt(text))).toBe(text);
    for (const flavour of ["iso", "extended"]) expect(toWkt(fromWkb(toWkb(fromWkt(text), flavour)))).toBe(text);
  },
);

it("keeps both heights where two sections meet at a step", () => {
  expect([...fromWkt("COMPOUNDCURVE Z ((0 0 1,1 0 2),CIRCULARSTRING (1 0 3,2 1 4,3 0 5))").z]).toEqual([1, 2, 3, 4, 5]);
});

it.each(["gpkg", "fgb"])("keeps every curve through a .%s", async (extension) => {
  const texts = CURVES.filter((text) => extension === "gpkg" || !/EMPTY| ZM? /.test(text));
  const dir = folder({ "in.csv": wktTable(texts) });
  await convert({ path: join(dir, "in.csv"), crs: "EPSG:3857" }, join(dir, `a.${extension}`));
  await convert(join(dir, `a.${extension}`), join(dir, "out.csv"));
  expect(wktCells(readFileSync(join(dir, "out.csv"), "utf8")).sort()).toEqual(texts.toSorted());
});

it("has the bulge of an arc in its box", () => {
  const rounded = (text) => boundsOf(fromWkt(text)).map((bound) => +bound.toFixed(9));
  expect(rounded("CIRCULARSTRING (-3 -4,3 4,-3 -4)")).toEqual([-5, -5, 5, 5]);
  expect(rounded("CIRCULARSTRING (4 3,3 4,-3 -4)")).toEqual([-5, -4, 4, 5]);
  expect(rounded("CIRCULARSTRING (-3 -4,3 4,4 3)")).toEqual([-5, -4, 4, 5]);
  expect(rounded("CIRCULARSTRING (1 1,2 2,3 3)")).toEqual([1, 1, 3, 3]);
});

it("reads damaged curves as something that can be written again, or refuses them", async () => {
  const damage = [fc.constantFrom(...CURVES), fc.noBias(fc.nat(999))];
  await fuzz([...damage, fc.constantFrom(..."(),7 ", "", ",1 1", "EMPTY")], (text, at, insert) => {
    const read = fromWkt(text.slice(0, at % text.length) + insert + text.slice((at % text.length) + 1));
    if (read) expect([...fromWkb(toWkb(read)).xy]).toEqual([...read.xy]);
    return read ? "accepted" : "refused";
  });
  await fuzz([...damage, fc.nat(13)], (text, at, byte) => {
    const bytes = toWkb(fromWkt(text));
    bytes[at % bytes.length] = byte;
    let read;
    try {
      read = fromWkb(bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(DatumflowError);
      return "refused";
    }
    expect(fromWkt(toWkt(read)).xy).toHaveLength(read.xy.length);
    return "accepted";
  });
});
