import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as peer from "shapefile";
import { describe, expect, it } from "vitest";
import { UNCHANGED } from "../../../src/features/layer.js";
import { Ledger } from "../../../src/features/ledger.js";
import { fromFeatures } from "../../../src/features/plain.js";
import { writer } from "../../../writers/shapefile/writer.js";
import { folder } from "../../support/cli.js";
import { convert } from "../../support/run.js";
import { dbf, feature, partOf, read, saved, shape, shapefile, square, threePoints, write } from "./fixtures.js";

const geometry = (type) => (coordinates) => ({ type, coordinates });
const [Point, MultiPoint, Line, Polygon] = ["Point", "MultiPoint", "LineString", "Polygon"].map(geometry);
const line = (...extra) => Line([[1, 2, ...extra], [3, 4, ...extra]]); // prettier-ignore
const writeShapes = (geometries, options) =>
  write(
    geometries.map((shape) => feature(shape)),
    options,
  );
const writeRows = (rows, options) =>
  write(
    rows.map((row) => feature(Point([0, 0]), row)),
    options,
  );
const columnsOf = async (path) => (await read(path)).layer.native.table.columns.map((c) => Object.values(c).join(" "));

describe("shapes", () => {
  it.each([
    Point([1.5, 2]),
    MultiPoint(line().coordinates),
    line(),
    { type: "MultiLineString", coordinates: [line().coordinates, square(0, 0, 1)] },
    { type: "MultiPolygon", coordinates: [[square(0, 0, 9), square(1, 1, 2).reverse()], [square(20, 0, 1)]] },
  ])("writes a $type that the shapefile package reads", async (shape) => {
    const features = [
      feature(shape, { name: "Grün", area: 1.25, ok: true }),
      feature(null, { name: "b", area: null, ok: false }),
    ];
    const { path } = await write(features);
    expect((await peer.read(path, undefined, { encoding: "utf-8" })).features).toEqual(features);
  });

  it("winds outer rings clockwise and holes the other way, and states the extent", async () => {
    const { path } = await writeShapes([Polygon([square(-1, 0, 9).reverse(), square(1, 1, 2)])]);
    const { features, bbox } = await peer.read(path);
    expect(features[0].geometry).toEqual(Polygon([square(-1, 0, 9), square(1, 1, 2).reverse()]));
    expect(bbox).toEqual([-1, 0, 8, 9]);
  });

  // prettier-ignore
  it.each([
    ["Z", [line(), null, line(5)], [line(0), null, line(5)], "z-filled"],
    ["Z beside M", [line(NaN, 7), line(5)], [line(0, 7), line(5)], "z-filled"],
    ["M", [Point([1, 2]), Point([1, 2, NaN, 7])], [Point([1, 2]), Point([1, 2, NaN, 7])], undefined],
    ["Z and M", [Point([1, 2]), Point([1, 2, 3, 4])], [Point([1, 2, 0]), Point([1, 2, 3, 4])], "z-filled"],
    ["multipoints", [Point([1, 2, 3, 4]), MultiPoint([[5, 6, 7]])], [MultiPoint([[1, 2, 3, 4]]), MultiPoint([[5, 6, 7]])], "points-as-multipoints"],
  ])("gives all records one type when only some have %s", async (_name, shapes, expected, warning) => {
    const { path, warnings } = await writeShapes(shapes, { batchSize: 1 });
    const { geometries, warnings: onReading } = await read(path);
    expect([geometries, Object.keys(warnings)[0], onReading]).toEqual([expected, warning, {}]);
  });

  it("refuses mixed types, and names the option that splits them", async () => {
    await expect(writeShapes([null, line(), Point([1, 2])])).rejects.toThrow(/feature 3 [^]*--split-by-geometry/);
  });

  it("splits mixed types and the members of collections on request", async () => {
    const both = { type: "GeometryCollection", geometries: [Point([5, 6]), line()] };
    const shapes = [line(), null, both, Polygon([square(0, 0, 1)])];
    const { path, warnings } = await writeShapes(shapes, { splitByGeometry: true });
    const part = async (suffix) => (await read(path.replace(/\.shp$/, `_${suffix}.shp`))).geometries;
    expect(await Promise.all(["null", "point", "line", "polygon"].map(part))).toEqual([
      [null],
      [MultiPoint([[5, 6]])],
      [line(), line()],
      [shapes[3]],
    ]);
    expect(warnings).toHaveProperty("collection-flattened");
  });

  it("writes an empty layer with its type and fields", async () => {
    const { path } = await write([], { layer: { geometryType: 6, fields: [{ name: "day", type: "date" }] } });
    expect([(await peer.read(path)).features, partOf(path, "shp")[32]]).toEqual([[], 5]);
    expect(await columnsOf(path)).toEqual(["day D 8 0"]);
  });
});

describe("fields", () => {
  it("fits types and widths to the last rows too", async () => {
    const last = { count: -12345678901, area: 0.125, name: "Grünstraße", big: 12345678901234567890n, late: true };
    const rows = [...Array(50).fill({ count: 1, area: 100, name: "a" }), last];
    const { path } = await writeRows(rows, { batchSize: 7 });
    expect(await columnsOf(path)).toEqual(["count N 12 0", "area N 7 3", "name C 12 0", "big N 20 0", "late L 1 0"]);
    expect((await read(path)).features.at(-1).properties).toEqual(last);
  });

  it("keeps declared types and widths", async () => {
    const fields = [
      { name: "day", type: "date" },
      { name: "h", type: "real", width: 10, decimals: 3 },
    ];
    const { path } = await writeRows([{ day: "2024-02-29", h: 5 }], { layer: { fields } });
    expect(partOf(path, "dbf").toString("latin1", 97)).toBe(" 20240229     5.000\x1a");
  });

  it("writes as text what dBase cannot hold, and says so", async () => {
    const { path, warnings } = await writeRows([{ mixed: 1, tags: { a: [1] }, pad: "a " }, { mixed: "b" }]);
    expect((await read(path)).values).toEqual([["1", '{"a":[1]}', "a"], ["b", null, null]]); // prettier-ignore
    expect(warnings["field-as-text"]).toMatch(/"mixed".*"tags"/);
    expect(warnings["blank-text"]).toContain('"pad"');
  });

  it("shortens names uniquely, leaving those that fit, and reports each", async () => {
    const names = ["population_2020", "population_2021", "population", "Grundstücksfläche", "ID", "id", "Flächengröße"];
    const { path, warnings } = await writeRows([Object.fromEntries(names.map((name, i) => [name, i]))]);
    const short = ["populati_1", "populati_2", "population", "Grundstüc", "ID", "id_1", "Flächengr"];
    expect((await read(path)).features[0].properties).toEqual(Object.fromEntries(short.map((name, i) => [name, i])));
    expect(warnings["field-renamed"]).toContain('"population_2021" was written as "populati_2"');
  });

  it("cuts long text only when allowed, and between characters", async () => {
    const rows = [{ note: "x".repeat(254) }, { note: `a${"ü".repeat(200)}` }];
    await expect(writeRows(rows)).rejects.toThrow(/feature 2.*"note" takes 401 bytes[^]*--truncate-text/);
    const { path, warnings } = await writeRows(rows, { truncateText: true });
    expect((await read(path)).values.flat()).toEqual([rows[0].note, `a${"ü".repeat(126)}`]);
    expect(warnings).toHaveProperty("text-truncated");
  });

  it("writes another encoding on request, if that has the characters", async () => {
    const { path } = await writeRows([{ straße: "Größe €" }], { encoding: "windows-1252" });
    expect([String(partOf(path, "cpg")), await columnsOf(path)]).toEqual(["1252", ["straße C 7 0"]]);
    expect((await read(path)).values).toEqual([["Größe €"]]);
    await expect(writeRows([{ a: "Łódź" }], { encoding: "1252" })).rejects.toMatchObject({ code: "unencodable-text" });
  });

  it("numbers features that have no attributes", async () => {
    expect((await read((await writeRows([{}, {}])).path)).values).toEqual([[0], [1]]);
  });

  it("refuses more fields than a .dbf holds", async () => {
    const row = Object.fromEntries(Array.from({ length: 2047 }, (_, i) => [`f${i}`, i]));
    await expect(writeRows([row])).rejects.toMatchObject({ code: "table-too-wide" });
  });
});

describe("files", () => {
  it("copies the rows of a Shapefile as they are, in their encoding, less the deleted ones", async () => {
    const fields = [["Stra\xdfe", "C", 9], ["v", "F", 19, 11]]; // prettier-ignore
    const rows = [["Gr\xfcn", "1.25000000000e+002"], ["gone", "0"], ["", "*****"]]; // prettier-ignore
    const input = saved({ ...threePoints(), dbf: dbf(fields, rows, { language: 3, deleted: [1] }) });
    const output = join(folder(), "out.shp");
    const { counts } = await convert(input, output);
    expect(partOf(output, "dbf").subarray(4)).toEqual(dbf(fields, [rows[0], rows[2]], { language: 3 }).subarray(4));
    expect([String(partOf(output, "cpg")), counts]).toEqual([
      "1252",
      { read: 3, written: 2, rejected: 0, filtered: 1 },
    ]);
  });

  it("keeps a MultiPatch one, with its faces as they were wound", async () => {
    const faces = [square(0, 0, 9).reverse(), square(1, 1, 2)].map((ring, z) => ring.map((xy) => [...xy, z]));
    const output = join(folder(), "out.shp");
    await convert(saved(shapefile(31, [shape(31, faces, [2, 2])])), output);
    expect((await read(output)).geometries[0].coordinates).toEqual(faces.map((face) => [face]));
  });

  it("removes what would be stale beside the new data", async () => {
    const dir = folder({ "out.shp": "", "out.qix": "", "out.SBN": "", "out.prj": "", "out.qpj": "", "out.qml": "" });
    await writeShapes([line()], { path: join(dir, "out.shp"), overwrite: true });
    expect(readdirSync(dir).sort()).toEqual(["out.cpg", "out.dbf", "out.qml", "out.shp", "out.shx"]);
  });

  it("zips the parts, to the same bytes each time", async () => {
    const [first, second] = [join(folder(), "wege.shp.zip"), join(folder(), "wege.shp.zip")];
    for (const path of [first, second]) await writeShapes([line()], { path });
    const { layer, features } = await read(first);
    expect([layer.name, features, readdirSync(dirname(first))]).toEqual(["wege", [feature(line())], ["wege.shp.zip"]]);
    expect(readFileSync(first)).toEqual(readFileSync(second));
  });

  it.each([
    [".shp", feature(Line(Array(60_000).fill([1, 2]))), 1],
    [".dbf", feature(null, Object.fromEntries(Array.from({ length: 200 }, (_, i) => [`f${i}`, "x".repeat(250)]))), 20],
  ])("stops before the %s passes 2 GB", async (extension, one, count) => {
    const files = [];
    const create = async () => {
      const file = { size: 0, append: async ({ length }) => void (file.size += length) };
      files.push(file);
      return file;
    };
    const layer = { fields: [], changed: UNCHANGED };
    const context = { layer, options: {}, path: "out.shp", warn: () => undefined };
    const plan = await writer.plan(context);
    const piece = (await writer.encoder(plan))(fromFeatures(Array(count).fill(one)), new Ledger());
    const assembler = await writer.assembler(plan, { create, scratch: create }, context);
    const fill = async () => {
      for (let pieces = 0; pieces < 3000; pieces++) await assembler.add(piece);
    };
    await expect(fill()).rejects.toThrow(`The ${extension} would pass 2 GB`);
    if (extension === ".shp") expect(Math.ceil(files[0].size / 2 ** 21)).toBe(1024);
  });
});
