import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folder } from "../../support/cli.js";
import { named, numbered, point, read, saved, shapefile, threePoints, zipOf } from "./fixtures.js";

const rowsOf = ({ features }) => features.map(({ properties, geometry }) => [properties.n, ...geometry.coordinates]);
const THREE = [[1, 1, 2], [2, 3, 4], [3, 5, 6]]; // prettier-ignore
const whole = threePoints();

function patched(bytes, offset, ...values) {
  const copy = Buffer.from(bytes);
  copy.set(values, offset);
  return copy;
}

describe("parts", () => {
  it.each([
    ["extensions in any case", { SHP: whole.shp, Shx: whole.shx, dBF: whole.dbf }, "SHP"],
    ["the .dbf as the input", whole, "dbf"],
    ["no .shx", { ...whole, shx: undefined }],
    ["padding between records", threePoints(Buffer.alloc(6, 0xab))],
    ["zero padding and no .shx", { ...threePoints(Buffer.alloc(12)), shx: undefined }],
    ["a wrong length in the header", { ...whole, shp: patched(whole.shp, 24, 0x7f), shx: undefined }],
    ["a .shx that points into a record", { ...whole, shx: patched(whole.shx, 111, 66) }],
    ["a .shx that is cut short", { ...whole, shx: whole.shx.subarray(0, -8) }],
  ])("reads a Shapefile with %s", async (_name, parts, main) => {
    expect(rowsOf(await read(saved(parts, main)))).toEqual(THREE);
  });

  it("finds parts whose whole names differ in case", async () => {
    const dir = folder({ "Roads.shp": whole.shp, "ROADS.DBF": whole.dbf });
    expect(rowsOf(await read(join(dir, "Roads.shp")))).toEqual(THREE);
  });

  it("warns of a missing .dbf", async () => {
    const { features, warnings } = await read(saved({ ...whole, dbf: undefined }));
    expect(features.map(({ properties }) => properties)).toEqual([{}, {}, {}]);
    expect(warnings).toHaveProperty("missing-dbf");
  });

  it("follows the .shx to a record that an editor moved to the end", async () => {
    const moved = Buffer.concat([whole.shp.subarray(128, 136), point(7, 8)]);
    const parts = { ...whole, shp: Buffer.concat([whole.shp, moved]), shx: patched(whole.shx, 111, 92) };
    expect(rowsOf(await read(saved(parts)))).toEqual(THREE.with(1, [2, 7, 8]));
  });

  it("leaves deleted rows out, with their shapes", async () => {
    const result = await read(saved({ ...whole, dbf: numbered(3, { deleted: [1] }) }));
    expect(rowsOf(result)).toEqual([THREE[0], THREE[2]]);
    expect(result.warnings).toHaveProperty("deleted-rows");
  });

  it("samples a large file from end to end", async () => {
    const points = Array.from({ length: 20_000 }, (_, i) => point(i, 0));
    const { sample } = await read(saved({ ...shapefile(1, points), shx: undefined }));
    const xs = sample.flatMap(({ geometries }) => [...geometries.xy].filter((_, i) => i % 2 === 0));
    expect([xs[0], xs.length < 10_000, xs.at(-1) > 19_000]).toEqual([0, true, true]);
  });

  it.each([
    ["too few rows", { dbf: numbered(2) }, "record-count-mismatch"],
    ["too many rows", { dbf: numbered(4), shx: undefined }, "record-count-mismatch"],
    ["a record that only the .shp has", { dbf: numbered(2), shx: whole.shx.subarray(0, -8) }, "record-count-mismatch"],
    ["a .shp cut inside a record", { shp: whole.shp.subarray(0, -5) }, "truncated"],
    ["a lone .shp cut between records", { shp: whole.shp.subarray(0, -28), shx: null, dbf: null }, "truncated"],
    ["a .shp cut inside its header", { shp: whole.shp.subarray(0, 50) }, "truncated"],
    ["a .dbf cut short", { dbf: whole.dbf.subarray(0, -4) }, "truncated"],
    ["a .dbf that claims billions of rows", { dbf: patched(whole.dbf, 7, 0xff) }, "truncated"],
    ["fields wider than the rows", { dbf: patched(whole.dbf, 48, 99) }, "bad-dbf"],
    ["a record of another length than the .shx says", { shp: patched(whole.shp, 135, 4) }, "bad-shx"],
    ["another format", { shp: Buffer.alloc(200, "{") }, "not-a-shapefile"],
  ])("fails on %s", async (_name, parts, code) => {
    await expect(read(saved({ ...whole, ...parts }))).rejects.toMatchObject({ code });
  });
});

describe("zip archives", () => {
  const readZip = async (files, options) => read(saved({ zip: await zipOf(files) }, "zip"), options);
  const two = { ...named("a/roads", whole), ...named("b/wells", shapefile(1, [point(9, 9)])) };

  it("reads the one Shapefile, in any folder and among the litter of macOS", async () => {
    const files = { "x/Wege.SHP": whole.shp, "x/wege.dbf": whole.dbf, "__MACOSX/x/._Wege.shp": "fork", "a.txt": "" };
    const result = await readZip(files);
    expect([result.layer.name, rowsOf(result)]).toEqual(["Wege", THREE]);
  });

  it.each(["wells", "WELLS.shp", "b/wells"])("reads the layer %s", async (layer) => {
    expect(rowsOf(await readZip(two, { layer }))).toEqual([[1, 9, 9]]);
  });

  it("lists the layers when it needs one", async () => {
    await expect(readZip(two)).rejects.toThrow(/several Shapefiles[^]*--layer.*a\/roads, b\/wells/);
    await expect(readZip(two, { layer: "rails" })).rejects.toMatchObject({ code: "unknown-layer" });
    await expect(readZip({ "a.txt": "" })).rejects.toMatchObject({ code: "no-layer" });
  });

  it("refuses an archive that is cut short, altered or would expand too far", async () => {
    const zip = await zipOf(named("a", whole), { compress: false });
    const failure = (bytes) => read(saved({ zip: bytes }, "zip")).catch(({ code }) => code);
    expect(await failure(zip.subarray(0, -30))).toBe("bad-zip");
    expect(await failure(patched(zip, zip.indexOf(point(3, 4)) + 5, 1))).toBe("bad-zip");
    const packed = await zipOf(named("a", whole));
    expect(await failure(patched(packed, packed.indexOf("PK\x01\x02") + 27, 0x7f))).toBe("zip-expansion");
  });
});
