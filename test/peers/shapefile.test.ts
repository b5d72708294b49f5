import { copyFileSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { feature, read, square, write } from "../formats/shapefile/fixtures.js";
import { folder } from "../support/cli.js";
import { expectSameFeatures, gdalRead, gdalReadAll, ogr2ogr } from "../support/gdal.js";
import { convert } from "../support/run.js";

const all = ["real", "formats"].flatMap((dir) =>
  readdirSync(join(TEST_DATA, dir), { recursive: true }).map((name) => `${dir}/${name}`),
);
const isLoneTable = (name) => name.endsWith(".dbf") && !all.includes(name.replace(/dbf$/, "shp"));
const FILES = all.filter((name) => /\.(shp|zip)$/.test(name) || isLoneTable(name));

/** Files that state no encoding, or one that GDAL does not understand: it is told the true one. */
const ENCODINGS = { freiberger_mulde: "CP1252", seoul_municipalities: "CP949", codepage: "CP1250" };

/** Where GDAL 3.6 goes by winding or file order and gives an invalid polygon: the feature, and its rings set right. */
const MENDED_RINGS = {
  gjmultipoly: [0, ([first, [outer], [inner]]) => [first, [outer, inner]]],
  testpoly: [12, ([inner, outer]) => [outer, inner]],
};

/** GDAL gets a copy and makes its own .shx, since some are missing and that of 3dpoints is damaged. */
function asGdalReadsIt(name) {
  const stem = basename(name).slice(0, -4);
  const dir = folder();
  for (const part of all.filter((other) => other.startsWith(`${dirname(name)}/${stem}.`) && !other.endsWith(".shx"))) {
    copyFileSync(join(TEST_DATA, part), join(dir, basename(part)));
  }
  const path = `${name.endsWith(".zip") ? "/vsizip/" : ""}${join(dir, basename(name))}`;
  const config = { SHAPE_RESTORE_SHX: name.endsWith(".shp") ? "YES" : "NO" };
  const layer = gdalRead(path, { config, open: ENCODINGS[stem] ? [`ENCODING=${ENCODINGS[stem]}`] : [] });
  if (stem in MENDED_RINGS) {
    const [index, mend] = MENDED_RINGS[stem];
    const { geometry } = layer.features[index];
    geometry.coordinates = mend(geometry.coordinates);
  }
  return { ...layer, features: layer.features.map(withPatchesJoined) };
}

/** GDAL reads a MultiPatch as a collection of surfaces. */
function withPatchesJoined(found) {
  const coordinates = found.geometry?.geometries?.flatMap((surface) => surface.coordinates);
  return coordinates ? { ...found, geometry: { type: "MultiPolygon", coordinates } } : found;
}

/** Our features in the terms of the GDAL helper: M apart from the positions, and values by position. */
function withMeasuresApart({ geometry, properties }) {
  const measures = [];
  const strip = (nest) => {
    if (Array.isArray(nest[0])) return nest.map(strip);
    measures.push(nest[3] ?? null);
    return nest.slice(0, Number.isNaN(nest[2]) ? 2 : 3);
  };
  return { properties, geometry: geometry && { ...geometry, coordinates: strip(geometry.coordinates) }, measures };
}

/** Older GDAL reads logicals as letters. GDAL gives fields of one name that one name. */
const LOGICALS = { T: true, t: true, Y: true, y: true, F: false, f: false, N: false, n: false, "?": null };
const realMeasures = (features) => features.map(({ measures = [] }) => measures.filter((m) => m !== null));

describe.each(FILES)("%s", (name) => {
  it("is read as GDAL reads it, and written so that GDAL reads the same", async () => {
    const expected = asGdalReadsIt(name);
    const { features, rejected, layer } = await read(join(TEST_DATA, name));
    const isLogical = (field) => layer.fields.some((own) => own.name === field && own.type === "boolean");
    const value = (found, field) => (isLogical(field) && typeof found === "string" ? LOGICALS[found] : found);
    const properties = !name.endsWith("duplicate_fields.dbf");
    const ours = features.map(withMeasuresApart);
    expect(rejected).toEqual([]);
    expect(layer.fields).toHaveLength(expected.fields.length);
    expectSameFeatures(ours, expected.features, { value, properties });
    expect(realMeasures(ours)).toEqual(realMeasures(expected.features));

    // Rows are copied where the encoding stays, and are otherwise laid out anew.
    const outputs = [undefined, "gb18030"].map((encoding) => ({ path: join(folder(), "out.shp"), encoding }));
    for (const output of outputs) await convert(join(TEST_DATA, name), output);
    for (const written of gdalReadAll(outputs.map(({ path }) => path))) {
      const comparable = properties && layer.fields.length > 0;
      expectSameFeatures(written.features, expected.features, { value, properties: comparable });
      expect(realMeasures(written.features)).toEqual(realMeasures(expected.features));
      expect(written.crs).toEqual(expected.crs);
    }
  });
});

it("finds the shared Shapefiles", () => expect(FILES.length).toBeGreaterThan(35));

it("makes Korean and German text legible without being told the encoding", async () => {
  const text = async (name) => JSON.stringify((await read(join(TEST_DATA, "real", name))).values);
  expect(await text("seoul_bessel/seoul_municipalities.shp")).toContain("강남구");
  expect(await text("koeln_utm32/Stadtteil.shp")).toContain("Mülheim");
});

it("puts Cologne in Cologne, although its .prj is named after another system", async () => {
  const [input, dir] = [join(TEST_DATA, "real/koeln_utm32/Stadtteil.shp"), folder()];
  await convert(input, join(dir, "ours.shp"), { to: "EPSG:4326" });
  ogr2ogr(join(dir, "peer.shp"), input, "-t_srs", "EPSG:4326");
  const [ours, peer] = gdalReadAll([join(dir, "ours.shp"), join(dir, "peer.shp")]);
  expectSameFeatures(ours.features, peer.features, { tolerance: 1e-9, properties: false });
  const [longitude, latitude] = ours.features[0].geometry.coordinates.flat(3);
  expect(Math.hypot(longitude - 6.96, latitude - 50.94)).toBeLessThan(0.2);
});

it("writes field types and archives that GDAL reads", async () => {
  const properties = { small: -7, large: 9007199254740993n, real: 1e-9, day: "2024-02-29", name: "Łódź" };
  const shape = { type: "Polygon", coordinates: [square(0, 0, 1).map((xy) => [...xy, 5])] };
  const path = join(folder(), "out.zip");
  await write([feature(shape, properties)], { path, layer: { fields: [{ name: "day", type: "date" }] } });
  const { fields, features } = gdalRead(`/vsizip/${path}`);
  expect(fields.map(({ type }) => type)).toEqual(["Date", "Integer", "Integer64", "Real", "String"]);
  expectSameFeatures(features, [feature(shape, { ...properties, large: "9007199254740993" })]);
});

it.each([
  ["cp850", "Grün"],
  ["iso-8859-2", "Łódź"],
  ["iso-8859-15", "5 €"],
  ["windows-1251", "Київ"],
  ["koi8-r", "Ялта"],
  ["shift_jis", "東京"],
  ["gbk", "北京"],
  ["big5", "臺北"],
  ["euc-jp", "東京"],
  ["macintosh", "Grün"],
  ["maccyrillic", "Ялта"],
  ["maccenteuro", "Łódź"],
])("names the encoding %s so that GDAL and we understand it", async (encoding, name) => {
  const { path } = await write([feature(null, { name })], { encoding });
  expect([gdalRead(path), await read(path)].map(({ features }) => features[0].properties)).toEqual([
    { name },
    { name },
  ]);
});
