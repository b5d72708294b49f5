// A holding of public files, migrated as a whole, against ogr2ogr layer by layer.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { diff, migrate } from "../../index.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { ogr2ogr } from "../support/gdal.js";
import { checksumsBelow } from "../support/holding.js";
import { askPython } from "../support/python.js";

const DIR = mkdtempSync(join(tmpdir(), "datumflow-test-"));
const [OLD, NEW] = ["old", "new"].map((name) => join(DIR, name));
/** PROJ's pipeline from each source system, through the operations of the given codes, to UTM. */
const PIPELINES = `
import json, sys
from pyproj import CRS, Transformer
from pyproj.crs import CoordinateOperation
def steps(text):
    words = ["+" + word.lstrip("+") for word in text.split()]
    return words[1:] if words[0] == "+proj=pipeline" else ["+step"] + words
def pipeline(crs, codes):
    texts = [Transformer.from_crs(crs, CRS(crs).geodetic_crs).definition]
    texts += [CoordinateOperation.from_authority(*code.split(":")).to_proj4() for code in codes]
    texts += [Transformer.from_crs(4258, 25832).definition]
    return " ".join(["+proj=pipeline"] + [word for text in texts for word in steps(text)])
print(json.dumps([pipeline(*one) if one[1] else None for one in json.load(sys.stdin)]))`;

let report;
beforeAll(async () => {
  for (const name of ["real", "gpkg", "other"]) cpSync(join(TEST_DATA, name), join(OLD, name), { recursive: true });
  report = await migrate(OLD, NEW, { to: 25832, assume: ["EPSG:31467", "EPSG:4647"], verify: true });
}, 120_000);
afterAll(() => rmSync(DIR, { recursive: true }));

const having = (action) =>
  report.files.filter((file) => file.action === action && !file.partOf).map(({ path }) => path);

it("accounts for every file, in the old folder and in the new", () => {
  const byPath = (files) => Object.fromEntries(files.map(({ path, sha256 }) => [path, sha256]));
  expect(byPath(report.files)).toEqual(checksumsBelow(OLD));
  expect(byPath(report.files.flatMap(({ output = [], added = [] }) => [output, added].flat()))).toEqual(
    checksumsBelow(NEW),
  );
  const isData = (path) => !path.includes("LICENSE");
  expect(having("not-migrated")).toEqual(
    report.files.map(({ path }) => path).filter((path) => /^other/.test(path) && isData(path)),
  );
  expect(having("copied").filter(isData)).toEqual(["gpkg/domains.gpkg"]);
  expect(having("already-in-target")).toEqual([
    "gpkg/ALKIS_testGebaeude.gpkg",
    "real/bw_utm32/AX_Gebiet_Bundesland.shp",
  ]);
  expect(
    report.files.flatMap(({ path, action, problem }) => (action === "failed" && problem ? [[path, problem.code]] : [])),
  ).toEqual([
    // Its layers without a CRS lie near 0, 0.
    ["gpkg/gdal_sample_v1.2_spi_nonlinear_webp_elevation.gpkg", "missing-crs"],
    ["real/seoul_bessel/seoul_municipalities.shp", "unknown-datum"],
  ]);
  expect(report.toDo.filter(({ kind }) => kind === "differs")).toEqual([]);
});

it("gives each layer what ogr2ogr gives under the same operation", async () => {
  const layers = report.inputs.filter(({ status, crs, counts }) => status === "done" && crs && counts.written);
  const systemOf = ({ crs }) => crs.code ?? crs.wkt;
  // EPSG:1149, between ETRS89 and WGS 84, moves nothing in either direction.
  const codesOf = ({ operations }) => operations.flatMap(({ code }) => code ?? []);
  const pipelines = askPython(
    ["-W", "ignore", "-c", PIPELINES],
    layers.map((layer) => [systemOf(layer), layer.crs.code ? codesOf(layer) : []]),
  );
  const unequal = [];
  for (const [index, one] of layers.entries()) {
    const isTable = one.format === "csv";
    const [path, peer] = [resolve(one.path), join(DIR, `${index}.gpkg`)];
    const flags = ["-t_srs", "EPSG:25832", "-nlt", "GEOMETRY", "-lco", "SPATIAL_INDEX=NO"];
    if (pipelines[index]) flags.push("-s_srs", systemOf(one), "-ct", pipelines[index]);
    const layer = one.format === "geopackage" ? one.layer : undefined;
    if (layer) flags.push("-preserve_fid", "-sql", `SELECT * FROM "${layer}"`);
    if (isTable) flags.push(...columnFlags(path), ...(pipelines[index] ? [] : ["-s_srs", systemOf(one)]));
    // It has no .cpg.
    if (path.includes("mulde")) flags.push("-oo", "ENCODING=CP1252");
    ogr2ogr(peer, path.includes("wka") ? trimmed(path) : path, ...flags);
    const { equal, differences, datasets } = await diff({ path: join(NEW, relative(OLD, path)), layer }, peer);
    if (!equal) unequal.push([one.path, layer, differences[0]?.message, datasets[0].fields]);
  }
  expect(unequal).toEqual([]);
  expect(new Set(layers.map(({ path }) => path)).size).toBe(having("transformed").length);
}, 120_000);

/** GDAL needs to be told the coordinate columns. */
function columnFlags(path) {
  const [x, y] = path.includes("wka") ? ["OSTWERT", "NORDWERT"] : ["rechtswert*", "hochwert*"];
  return [`X_POSSIBLE_NAMES=${x}`, `Y_POSSIBLE_NAMES=${y}`, "KEEP_GEOM_COLUMNS=NO"].flatMap((one) => ["-oo", one]);
}

/** datumflow reads a cell without the blanks around it, and GDAL with them. */
function trimmed(path) {
  const copy = join(DIR, "trimmed.csv");
  writeFileSync(
    copy,
    readFileSync(path, "latin1").replace(/("[^"]*")|[ \t]*;[ \t]*/g, (_, quoted) => quoted ?? ";"),
    "latin1",
  );
  return copy;
}
