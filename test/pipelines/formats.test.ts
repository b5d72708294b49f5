import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { FORMATS, loadReader, loadWriter } from "../../pipelines/formats.js";
import { datasetName, formatBySignature, formatNamed, mayHoldLayers } from "../../pipelines/files/format-choice.js";

// "json" is also a form of logs and reports, and .prj a CRS file in its own right.
const WORDS = FORMATS.flatMap(({ name, extensions, sidecars }) => [name, ...extensions, ...(sidecars?.parts ?? [])])
  .filter((word) => word !== "json" && word !== "prj")
  .join("|");
const AS_STRING = new RegExp(`["'\`]\\.?(${WORDS})["'\`]`, "i");
const IN_PATTERN = new RegExp(`\\\\\\.(\\((\\?:)?([\\w?]+\\|)*)?(${WORDS})\\b`, "i");
const FORMAT_IMPORT = new RegExp(`/(formats|readers|writers)/(${WORDS}|typed-table)/`);
const COMMENT = /^\s*(\/\/|\/?\*)/;

const namesFormat = (line) =>
  !COMMENT.test(line) && [AS_STRING, IN_PATTERN, FORMAT_IMPORT].some((one) => one.test(line));

test.each([
  'if (format === "shapefile") return;',
  'path.endsWith(".gpkg")',
  String.raw`/\.shp$/i.test(path)`,
  String.raw`/\.(prj|csvt)$/i.test(path)`,
  'import { STYLES_TABLE } from "../../src/formats/geopackage/schema.js";',
])("the search finds %s", (line) => {
  expect(namesFormat(line)).toBe(true);
});

test("only the table of formats knows one by its name or extension", () => {
  const files = ["pipelines", "cli"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
  );
  const sources = files.filter((file) => file.endsWith(".ts") && file !== join("pipelines", "formats.ts"));
  const found = sources.flatMap((file) => readFileSync(file, "utf8").split("\n").filter(namesFormat));
  expect(sources.length).toBeGreaterThan(50);
  // Neither chooses among formats: the stream adapters deal in GeoJSON objects, and `fit` reads a table of points.
  const allowed = ['Geometry } from "geojson"', "geojson/crs-member.js", "csv/options.js"];
  expect(found).toEqual(allowed.map((part) => expect.stringContaining(part)));
});

test.each(FORMATS)(
  "$name has its names to itself, and its reader lists layers if it can have several",
  async (format) => {
    for (const name of [format.name, ...format.extensions]) expect(formatNamed(name.toUpperCase())).toBe(format.name);
    if (format.name === "pmtiles") await expect(loadReader(format.name)).rejects.toThrow("written, but not read");
    else expect("layers" in (await loadReader(format.name))).toBe(mayHoldLayers(format.name, "unnamed"));
    expect(await loadWriter(format.name)).toHaveProperty("plan");
  },
);

test("the longest signature wins, wherever its format stands in the table", () => {
  const workbook = { name: "workbook", signatures: [/^PK.{28}\[Content_Types\]\.xml/s] };
  const zipOf = (entry) => `PK\x03\x04${"\0".repeat(26)}${entry}`;
  for (const formats of [
    [...FORMATS, workbook],
    [workbook, ...FORMATS],
  ]) {
    expect(formatBySignature(formats, zipOf("[Content_Types].xml"))).toBe("workbook");
    expect(formatBySignature(formats, zipOf("roads.shp"))).toBe("shapefile");
    expect(formatBySignature(formats, "x,y")).toBeUndefined();
  }
});

test.each([
  ["roads.SHP.zip", "roads"],
  ["roads.csv.gz", "roads"],
  ["roads.2024.zip", "roads.2024"],
  ["roads.csv.zip", "roads.csv"],
])("%s is the dataset %s", (path, name) => {
  expect(datasetName(path)).toBe(name);
});
