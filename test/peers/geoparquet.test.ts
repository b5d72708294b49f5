import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import { afterAll, describe, expect, it } from "vitest";
import { parseCrs } from "../../src/crs/parse.js";
import { toProjJson } from "../../src/crs/text/write-projjson.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { expectSameFeatures, gdalRead, gdalReadAll } from "../support/gdal.js";
import { featuresOf as featuresIn } from "../support/parquet.js";
import { python } from "../support/python.js";
import { convert } from "../support/run.js";

const folder = mkdtempSync(join(tmpdir(), "datumflow-parquet-"));
const at = (name) => join(folder, name);
const featuresOf = (path) => featuresIn(path, folder);
afterAll(() => rmSync(folder, { recursive: true }));

function withGdal(script, request) {
  const head = "import json, sys\nfrom osgeo import gdal, osr\ngdal.UseExceptions()\nrequest = json.load(sys.stdin)\n";
  return python(["-c", head + script], { input: JSON.stringify(request) });
}

/** Each job is a target, a source and the flags of ogr2ogr. */
function translate(jobs) {
  withGdal("for target, source, flags in request: gdal.VectorTranslate(target, source, options=flags)", jobs);
}

function collection(name, features) {
  const all = features.map((feature) => ({ type: "Feature", properties: {}, ...feature }));
  writeFileSync(at(name), JSON.stringify({ type: "FeatureCollection", features: all }));
  return at(name);
}

const memberOf = (object, path) => path.split(".").reduce((outer, key) => outer?.[key] ?? null, object);

/** Our value in the form in which GDAL gives it: it flattens structures, and rounds times to milliseconds. */
function asGdal(properties, { name, type, subtype }) {
  const value = memberOf(properties, name);
  if (value === null) return null;
  if (subtype === "JSON") return value;
  if (type === "StringList" && value.length === 0) return null;
  if (type === "DateTime")
    return Date.parse(value.endsWith("Z") ? value : `${value}Z`) + Number(/\.\d{3}[5-9]/.test(value));
  if (type === "Time") return Date.parse(`1970-01-01T${value}Z`);
  if (!type.endsWith("List")) return subtype === "Float32" ? Math.fround(value) : value;
  return value.map((item) => (item !== null && subtype === "Float32" ? Math.fround(item) : item));
}

/** For a null in a list GDAL gives whatever its memory holds, so there it is overruled by `rows`, which hyparquet read. */
function withNullItems(features, rows) {
  return features.map((feature, row) => {
    const entries = Object.entries(feature.properties).map(([name, value]) => [
      name,
      Array.isArray(value)
        ? value.map((item, i) => ((memberOf(rows[row], name)[i] ?? null) === null ? null : item))
        : value,
    ]);
    return { ...feature, properties: Object.fromEntries(entries) };
  });
}

async function peersRead(paths) {
  const read = async (layer, i) => {
    if (!layer.fields.some(({ type }) => type.endsWith("List"))) return layer;
    const rows = await parquetReadObjects({ file: await asyncBufferFromFile(paths[i]) });
    return { ...layer, features: withNullItems(layer.features, rows) };
  };
  return Promise.all(gdalReadAll(paths).map(read));
}

function fromGdal(value, { type, subtype }) {
  if (value === null) return null;
  if (subtype === "JSON") return JSON.parse(value);
  if (type === "Time") return Date.parse(`1970-01-01T${value}Z`);
  if (type !== "DateTime") return value;
  const [, time, hours = "+00", minutes = "00"] = /^(.*?)(?:([+-]\d\d):?(\d\d)?)?$/.exec(value);
  return Date.parse(`${time.replaceAll("/", "-").replace(" ", "T")}${hours}:${minutes}`);
}

describe("the public files", async () => {
  const names = readdirSync(join(TEST_DATA, "geoparquet")).filter((name) => name.endsWith(".parquet"));
  const paths = names.map((name) => join(TEST_DATA, "geoparquet", name));
  const theirs = await peersRead(paths);

  it("are all there", () => expect(names).toHaveLength(10));

  it.each(names.map((name, i) => [name, i]))("%s has the features and values that GDAL reads", async (name, i) => {
    const { features, fields } = theirs[i];
    const ours = await featuresOf(paths[i]);
    expectSameFeatures(ours, features, { properties: false });
    for (const field of fields) {
      // GDAL gives times of day with more than milliseconds as their count.
      const unit = { time64_us: 1e3, time64_ns: 1e6 }[field.name];
      const ticks = (text) =>
        Math.round(unit * 1000 * text.split(":").reduce((sum, part) => 60 * sum + Number(part), 0));
      const values = ours.map(({ properties }) => asGdal(properties, field));
      // It numbers the categories of this column as they come.
      if (field.name === "dict") {
        const categories = [...new Set(values.filter(Boolean))];
        values.forEach((value, row) => (values[row] = value && categories.indexOf(value)));
      }
      const found = unit && field.type !== "Time" ? values.map((text) => text && ticks(text)) : values;
      expect(found, field.name).toEqual(features.map(({ properties }) => fromGdal(properties[field.name], field)));
    }
  });

  it("are the same to GDAL once we have written them, with types, time zones, M and CRS", async () => {
    for (const [i, path] of paths.entries()) await convert(path, at(names[i]));
    (await peersRead(names.map(at))).forEach(({ fields, features, crs }, i) => {
      expect(fields, names[i]).toEqual(theirs[i].fields);
      expect(features, names[i]).toEqual(theirs[i].features);
      // The PROJJSON of this one has the code 4326, but GDAL does not take it.
      const stated = names[i] === "sample-zstd.parquet" ? "EPSG:4326" : theirs[i].crs.code;
      expect(crs.code, names[i]).toBe(stated.replace("OGC:CRS84", "EPSG:4326"));
    });
  });

  it("keep their types and values in a merge with a file that has none of their columns", async () => {
    const i = names.indexOf("test_geoparquet_1_1.parquet");
    const other = collection("other.geojson", [{ geometry: { type: "Point", coordinates: [9, 50] } }]);
    const report = await convert([paths[i], other], at("merged.parquet"), { to: "EPSG:4326" });
    const [{ fields, features }] = await peersRead([at("merged.parquet")]);
    expect(fields.map(({ name, type }) => [name, type])).toEqual(
      theirs[i].fields.map(({ name, type }) => [name, type]),
    );
    expect(features.slice(0, -1).map(({ properties }) => properties)).toEqual(
      theirs[i].features.map(({ properties }) => properties),
    );
    const retyped = report.inputs[0].warnings.filter(({ code }) => code === "field-retyped");
    expect(new Set(retyped.map(({ message }) => message.includes("fixed_size_list")))).toEqual(new Set([true]));
  });

  it("keep their other columns through stages that add a field and drop rows", async () => {
    const i = names.indexOf("test_geoparquet_1_1.parquet");
    const stages = [{ compute: { fields: { twice: "int8 * 2", note: "'a'" } } }, { filter: { where: "int8 != 1" } }];
    await convert(paths[i], at("staged.parquet"), { stages });
    const [{ fields, features }] = await peersRead([at("staged.parquet")]);
    expect(fields.slice(0, -2)).toEqual(theirs[i].fields);
    const kept = theirs[i].features.map(({ properties }) => properties).filter(({ int8 }) => int8 !== 1);
    const expected = kept.map((old) => ({ ...old, twice: old.int8 === null ? null : 2 * old.int8, note: "a" }));
    expect(features.map(({ properties }) => properties)).toEqual(expected);
  });
});

describe("what GDAL writes", () => {
  it("is read in every compression", async () => {
    const features = Array.from({ length: 3000 }, (_, i) => ({
      properties: { n: i, use: i % 7 ? `Grünland ${i % 5}` : null, flag: i % 3 === 0, list: [i, i + 1].slice(i % 3) },
      geometry: { type: "Point", coordinates: [i / 100, 50] },
    }));
    const source = collection("many.geojson", features);
    const codecs = ["NONE", "SNAPPY", "GZIP", "BROTLI", "ZSTD", "LZ4_RAW", "LZ4_HADOOP"];
    translate(
      codecs.map((codec) => [at(`${codec}.parquet`), source, `-lco COMPRESSION=${codec} -lco ROW_GROUP_SIZE=1100`]),
    );
    for (const codec of codecs) expectSameFeatures(await featuresOf(at(`${codec}.parquet`)), features);
  });

  it("is read in every native encoding, and with Parquet's own geometry type", async () => {
    const ring = (x) => [
      [x, 0, 1],
      [x + 2, 0, 2],
      [x, 2, 3],
      [x, 0, 1],
    ];
    const shapes = {
      Point: [
        [1, 2, 3],
        [4, 5, 6],
      ],
      LineString: [ring(0), [], ring(1)],
      Polygon: [[ring(0), ring(1)], [], [ring(2)]],
      MultiPoint: [ring(0), [], ring(3)],
      MultiLineString: [[ring(0), ring(1)], [], [ring(2)]],
      MultiPolygon: [[[ring(0), ring(1)], [ring(4)]], [], [[ring(2)]]],
    };
    const options = ["GEOMETRY_ENCODING=GEOARROW", "USE_PARQUET_GEO_TYPES=ONLY"];
    const jobs = Object.entries(shapes).flatMap(([type, all]) => {
      const source = collection(
        `${type}.geojson`,
        [null, ...all].map((coordinates) => ({ geometry: coordinates && { type, coordinates } })),
      );
      return options.map((option, i) => [
        at(`${type}${i}.parquet`),
        source,
        `-nlt ${type}Z -a_srs EPSG:25832 -lco ${option}`,
      ]);
    });
    translate(jobs);
    const theirs = gdalReadAll(jobs.map(([path]) => path));
    for (const [i, [path]] of jobs.entries()) expectSameFeatures(await featuresOf(path), theirs[i].features);
    for (const [path] of jobs.slice(-2)) await convert(path, path.replace(".parquet", ".fgb"));
    expect(gdalRead(at("MultiPolygon1.fgb")).crs.code).toBe("EPSG:25832");
  });
});

describe("what we write", () => {
  it("keeps the time zones of merged files, unless they differ", async () => {
    const part = (name, properties, flags = "") => [
      at(`${name}.parquet`),
      collection(`${name}.geojson`, [{ properties, geometry: { type: "Point", coordinates: [9, 50] } }]),
      flags,
    ];
    const [noon, later] = ["2024-06-01T12:00:00+02:00", "2024-06-01T12:00:00+05:00"];
    translate([
      part("west", { n: 1, same: noon, other: noon, list: [1] }),
      part("east", { n: 2 ** 40, same: noon, other: later, list: [2 ** 40], own: later }),
    ]);
    const report = await convert([at("west.parquet"), at("east.parquet")], at("both.parquet"));
    const script = `layer = (data := gdal.OpenEx(request)).GetLayer()
print(json.dumps([[feature.GetField(name) for name in "n same other list own".split()] for feature in layer]))`;
    expect(JSON.parse(withGdal(script, at("both.parquet")))).toEqual([
      [1, "2024/06/01 12:00:00+02", "2024/06/01 10:00:00+00", [1], null],
      [2 ** 40, "2024/06/01 12:00:00+02", "2024/06/01 07:00:00+00", [2 ** 40], "2024/06/01 12:00:00+05"],
    ]);
    expect(report.inputs[0].warnings).toMatchObject([
      { code: "field-retyped", message: expect.stringContaining('"other"') },
    ]);
  });

  it("has the types of a GeoPackage's fields, and boxes by which GDAL finds the features", async () => {
    const properties = {
      n: 5,
      big: 2 ** 40,
      real: 0.1,
      text: "ä",
      flag: true,
      day: "2024-02-29",
      at: "2024-02-29T10:00:00.123Z",
    };
    const point = (x) => ({ properties, geometry: { type: "Point", coordinates: [x, 50] } });
    translate([[at("typed.gpkg"), collection("typed.geojson", [point(9), point(10)]), ""]]);
    await convert(at("typed.gpkg"), at("typed.parquet"), { to: "EPSG:25832" });
    translate([
      [at("moved.gpkg"), at("typed.gpkg"), "-t_srs EPSG:25832"],
      [at("found.gpkg"), at("typed.parquet"), "-spat 499999 5500000 500001 5600000"],
    ]);
    const [ours, theirs, found] = gdalReadAll(["typed.parquet", "moved.gpkg", "found.gpkg"].map(at));
    expect(ours.fields).toEqual(theirs.fields);
    expect(ours.crs.code).toBe("EPSG:25832");
    expectSameFeatures(ours.features, theirs.features, { tolerance: 1e-4 });
    expectSameFeatures(found.features, theirs.features.slice(0, 1), { tolerance: 1e-4 });
  });

  it("states systems in PROJJSON that PROJ finds equal to its own, without their codes", () => {
    const codes = [
      4326,
      4258,
      4979,
      4978,
      4807,
      31467,
      25832,
      2263,
      27572,
      2056,
      3857,
      3035,
      5514,
      2065,
      28992,
      "25832+7837",
    ];
    const bound = "+proj=tmerc +lon_0=9 +x_0=500000 +ellps=intl +towgs84=1,2,3,0.1,0.2,0.3,4.5 +type=crs";
    const withoutIds = (key, value) =>
      key === "id" && value?.code < 9900 && value.code > 8600 ? value : key === "id" ? undefined : value;
    const texts = [...codes.map((code) => `EPSG:${code}`), bound];
    const request = texts.map((text) => [text, JSON.stringify(toProjJson(parseCrs(text)), withoutIds)]);
    const script = `
def described(text):
    srs = osr.SpatialReference()
    srs.SetFromUserInput(text)
    words = [word for word in srs.ExportToProj4().split() if "towgs84" not in word or "0.1" in word]
    return [[word for word in words if "datum" not in word and "ellps" not in word and "geoid" not in word], srs.GetSemiMajor(), round(srs.GetInvFlattening(), 7), srs.GetAxisOrientation(None, 0)]
json.dump([[described(text) for text in pair] for pair in request], sys.stdout)`;
    JSON.parse(withGdal(script, request)).forEach(([theirs, ours], i) => expect(ours, texts[i]).toEqual(theirs));
  });
});
