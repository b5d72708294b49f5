import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { sameCrs } from "../../src/crs/compare.js";
import { toGeodetic } from "../../src/crs/conversion.js";
import { toEsriWkt, toProjString, toWkt1, toWkt2 } from "../../src/crs/format.js";
import { parseCrs } from "../../src/crs/parse.js";
import { crsByCode } from "../../src/crs/registry/registry.js";
import { SYSTEMS } from "../../src/crs/registry/tables.js";
import { TEST_DATA } from "../../tools/test-data-folder.js";
import { askPython } from "../support/python.js";

/** Every n-th current system is tried, and the first of each method, unit and kind of axes. CRS_STEP=1 tries all. */
const STEP = Number(process.env.CRS_STEP ?? 40);

function answersOf(script, input) {
  const program = `import json, sys, warnings\nwarnings.simplefilter("ignore")\n${script}
json.dump([answer(item) for item in json.load(sys.stdin)], sys.stdout)`;
  return askPython(["-c", program], input);
}

function sample() {
  const seen = new Set();
  const rows = SYSTEMS.all().filter((row) => !row.deprecated && row.kind !== "vertical" && !row.method.startsWith("?"));
  const chosen = rows.filter((row, i) => {
    const trait = [row.kind, row.method, row.unit, row.axes, row.northFirst, row.heightUnit].join();
    return seen.size < seen.add(trait).size || i % STEP === 0;
  });
  const everyday = "4326 4258 3857 25832 25833 4647 5650 31466 31467 31468 31469 3068 2056 27572 31281 27391 5555";
  const codes = [...chosen.map((row) => row.id), ...everyday.split(" ").map((code) => `EPSG:${code}`)];
  return codes.map(crsByCode).filter((crs) => crs.datum.id);
}

describe("real .prj texts", () => {
  const lines = readFileSync(join(TEST_DATA, "prj/index.csv"), "utf8").trim().split("\n").slice(1);
  const read = (file, warn = undefined) => parseCrs(join(TEST_DATA, "prj", file), { warn });
  const sameProjection = (crs, code) => sameCrs(crs, { ...crsByCode(code), datum: crs.datum });
  const special = {
    "kr_bessel_no_datum.prj": (crs) => [crs.id, crs.datum.id, sameProjection(crs, "5174")],
    "kr_utmk_itrf2000.prj": (crs) => [crs.id, crs.datum.id, sameProjection(crs, "5179")],
    "us_oregon_custom_lcc.prj": (crs) => [crs.id, crs.datum.id, crs.projection.standardParallel2],
    "de_koeln_false_name.prj": (crs) => [crs.id, crs.datum.id, crs.projection.falseEasting],
    "local_cs.prj": (crs) => [crs.id, crs.kind],
  };

  test.each(lines.map((line) => line.split(",")).filter(([file]) => !special[file]))("%s is %s", (file, code) => {
    const warnings = [];
    expect(read(file, (code) => warnings.push(code))).toEqual(crsByCode(code));
    expect(warnings).toEqual([]);
  });

  // This text has no known origin, so `npm run test-data` cannot fetch it.
  const UTMK = "kr_utmk_itrf2000.prj";
  test.runIf(lines.some((line) => line.startsWith(UTMK)))(`${UTMK} is read by what it states and gets no code`, () => {
    expect(special[UTMK](read(UTMK))).toEqual([undefined, crsByCode("8997").datum.id, true]);
  });

  test.each([
    ["kr_bessel_no_datum.prj", [undefined, undefined, true]],
    ["us_oregon_custom_lcc.prj", [undefined, undefined, 45.57]],
    ["de_koeln_false_name.prj", [undefined, "EPSG:6326", 2500000]],
    ["local_cs.prj", [undefined, "engineering"]],
  ])("%s is read by what it states and gets no code", (file, expected) => {
    expect(special[file](read(file))).toEqual(expected);
  });
});

const WRITE = `
import pyproj
def attempt(write):
    try:
        return write()
    except pyproj.exceptions.CRSError:
        return None
def answer(code):
    crs = attempt(lambda: pyproj.CRS(code))
    if not crs:
        return {}
    texts = {name: attempt(lambda: crs.to_wkt(name)) for name in ["WKT1_GDAL", "WKT1_ESRI", "WKT2_2015", "WKT2_2019"]}
    return {**texts, "PROJJSON": crs.to_json(), "PROJ": attempt(crs.to_proj4)}`;

/** The sample with PROJ's texts, less the systems that its older EPSG lacks or defines otherwise. */
function sampleKnownToProj() {
  const systems = sample();
  const texts = answersOf(
    WRITE,
    systems.map(({ id }) => id),
  );
  const known = systems.map((crs, i) => ({ crs, texts: texts[i] })).filter(({ texts }) => texts.PROJJSON);
  const unchanged = known.filter(({ crs, texts }) => sameCrs(parseCrs(texts.PROJJSON), crs));
  expect(unchanged.length / known.length).toBeGreaterThan(0.98);
  return unchanged;
}

let shared;
beforeAll(() => void (shared = sampleKnownToProj()));

/** A PROJ string loses most datums, all heights and the unit of angles. */
function withWhatStringsLose(found, { datum, vertical, ellipsoidalHeight, unit }) {
  const kept = { ...datum, primeMeridian: found.datum.primeMeridian };
  return {
    ...found,
    datum: found.datum.id ? found.datum : kept,
    vertical,
    ellipsoidalHeight,
    ...(!found.projection && { unit }),
  };
}

test.each(["WKT1_GDAL", "WKT1_ESRI", "WKT2_2015", "WKT2_2019", "PROJ"])(
  "what PROJ writes as %s is identified, and never as another system",
  (dialect) => {
    // PROJ 9.1 writes WGS 84 (G2139) with the datum D_WGS_1984, so that text does define another system.
    const isMiswritten = (text) => text.includes('G2139",DATUM["D_WGS_1984"');
    const written = shared.filter(({ texts }) => texts[dialect] && !isMiswritten(texts[dialect]));
    const missed = written
      .map(({ crs, texts }) => ({ crs, found: parseCrs(texts[dialect]) }))
      .filter(({ crs, found }) => !sameCrs(dialect === "PROJ" ? withWhatStringsLose(found, crs) : found, crs));
    console.log(`${dialect}: ${written.length - missed.length} of ${written.length} identified`);
    expect(missed.filter(({ found }) => found.id).map(({ crs, found }) => `${crs.id} as ${found.id}`)).toEqual([]);
    // PROJ leaves turned axes out of some dialects, and writes a few rare methods as their common relatives.
    expect(missed.length / written.length).toBeLessThan(0.04);
  },
);

const READ = `
from osgeo import gdal, osr
gdal.UseExceptions()
osr.UseExceptions()
gdal.PushErrorHandler("CPLQuietErrorHandler")
def system(text):
    srs = osr.SpatialReference()
    srs.SetFromUserInput(text)
    srs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return srs
def degrees(srs, point):
    base = srs.CloneGeogCS()
    base.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    found = osr.CoordinateTransformation(srs, base).TransformPoint(*point)[:2]
    return [value * base.GetAngularUnits() / 0.017453292519943295 for value in found]
def answer(item):
    try:
        srs = system(item["text"])
        found = {"degrees": degrees(srs, item["point"]) if item.get("point") else None}
        if item.get("code"):
            found["codes"] = [srs.GetAuthorityCode(None)]
            if not found["codes"][0]:
                found["codes"] = [match.GetAuthorityCode(None) for match, score in srs.FindMatches() if score >= 70]
        if item.get("heights"):
            found["heights"] = srs.GetAttrValue("VERT_DATUM")
        return found
    except RuntimeError as error:
        return {"error": repr(error)}`;

const WRITERS = { toEsriWkt, toWkt1, toWkt2, toProjString };

/** A place in the area of use, in the system's coordinates and in degrees from its prime meridian. */
async function placeIn(crs, [west, south, east, north] = crs.area) {
  const degrees = [west + 0.4 * (east - west + (east < west ? 360 : 0)), south + 0.6 * (north - south)];
  const point = Float64Array.of(...degrees.map((value) => (value * Math.PI) / 180), 0, 0);
  (await toGeodetic(crs)).inverse(point);
  return { point: [point[0], point[1]], degrees: [degrees[0] - crs.datum.primeMeridian.longitude, degrees[1]] };
}

function metresBetween([lon1, lat1], [lon2, lat2]) {
  const east = (((lon1 - lon2 + 540) % 360) - 180) * Math.cos((lat1 * Math.PI) / 180);
  return Math.hypot(east, lat1 - lat2) * 111_320;
}

test("GDAL reads the code and the coordinates back from what we write", async () => {
  const systems = shared.map(({ crs }) => crs);
  const places = await Promise.all(systems.map((crs) => (crs.projection ? placeIn(crs).catch(() => ({})) : {})));
  const byCode = answersOf(
    READ,
    systems.map((crs, i) => ({ text: crs.id, point: places[i].point })),
  );
  const requests = systems.flatMap((crs, i) => {
    if (byCode[i].error) return [];
    return Object.entries(WRITERS).flatMap(([writer, write]) => {
      const hasString = crs.projection ? places[i].point && crs.projection.method !== "transverse-mercator-3d" : false;
      if (write === toProjString && !hasString) return [];
      return {
        crs,
        writer,
        text: write(crs),
        point: places[i].point,
        code: write !== toProjString,
        degrees: byCode[i].degrees,
      };
    });
  });
  const faults = [];
  const unidentified = [];
  answersOf(READ, requests).forEach((found, i) => {
    const { crs, writer, degrees, code } = requests[i];
    if (found.error || (degrees && !(metresBetween(found.degrees, degrees) < 0.001))) {
      faults.push(`${crs.id} ${writer}: ${found.error ?? metresBetween(found.degrees, degrees)}`);
    } else if (code && !found.codes.some((one) => one && crsByCode(one) && sameCrs(crsByCode(one), crs))) {
      unidentified.push(`${crs.id} ${writer} ${crs.kind} ${found.codes}`);
    }
  });
  console.log(`GDAL finds the code in ${requests.length - unidentified.length} of ${requests.length} texts`);
  expect(faults).toEqual([]);
  expect(unidentified.length / requests.length).toBeLessThan(0.03);
});

const CUSTOM = [
  "+proj=tmerc +lat_0=44.25 +lon_0=10.1 +k_0=1.00016 +x_0=80000 +y_0=130000 +datum=NAD83 +units=us-ft",
  "+proj=tmerc +lon_0=27.5 +x_0=1000 +ellps=bessel +pm=ferro +towgs84=577.3,90.1,463.9,5.137,1.474,5.297,2.42",
  "+proj=gstmerc +lat_0=46 +lon_0=10 +x_0=200000 +y_0=500000 +ellps=bessel",
  "+proj=lcc +lat_1=45.5 +lat_0=45.5 +lon_0=10 +k_0=1.00016 +x_0=80000 +datum=WGS84 +units=ft",
  "+proj=lcc +lat_1=45.5 +lat_2=45.5 +lat_0=44 +lon_0=10 +k_0=1.00016 +y_0=500 +datum=WGS84",
  "+proj=lcc +lat_1=44 +lat_2=47 +lat_0=40 +lon_0=10 +k_0=1.0002 +datum=WGS84",
  "+proj=omerc +lat_0=45 +lonc=10 +alpha=35 +gamma=0 +k=1.0001 +x_0=5000 +y_0=7000 +datum=WGS84",
  "+proj=omerc +no_uoff +lat_0=45 +lonc=10 +alpha=-20 +k=1.0001 +datum=WGS84",
  "+proj=somerc +lat_0=45 +lon_0=10 +x_0=5000 +datum=WGS84",
  "+proj=sterea +lat_0=45 +lon_0=10 +k=1.0003 +a=6378500 +rf=298.257222101",
  "+proj=stere +lat_0=90 +lat_ts=50 +lon_0=10 +datum=WGS84",
  "+proj=stere +lat_0=90 +k=0.97 +lon_0=10 +datum=WGS84",
  "+proj=merc +k=0.7 +lon_0=10 +datum=WGS84",
  "+proj=merc +k=1.1 +lon_0=10 +datum=WGS84",
  "+proj=cass +lat_0=45 +lon_0=10 +axis=swu +ellps=bessel",
  "+proj=aea +lat_1=40 +lat_2=50 +lat_0=30 +lon_0=10 +datum=WGS84 +to_meter=0.5",
  "+proj=laea +lat_0=45 +lon_0=10 +R=6371000",
];

test("GDAL finds a point of a custom projection where we put it, in each form that we write", async () => {
  const requests = [];
  for (const definition of CUSTOM) {
    const crs = parseCrs(definition);
    const place = await placeIn(crs, [10, 45, 11, 46]);
    for (const text of [definition, ...Object.values(WRITERS).map((write) => write(crs))])
      requests.push({ text, ...place });
  }
  const answers = answersOf(READ, requests);
  const wrong = requests.filter(
    ({ degrees }, i) => answers[i].error || !(metresBetween(answers[i].degrees, degrees) < 1e-4),
  );
  expect(wrong.map(({ text }) => text)).toEqual([]);
});

test("GDAL reads the heights of a compound system that has no code of its own", () => {
  const crs = parseCrs("EPSG:25832+7837");
  const requests = [toEsriWkt, toWkt1, toWkt2].map((write) => ({ text: write(crs), heights: true }));
  expect(answersOf(READ, requests).map(({ heights }) => heights)).toEqual(
    Array(3).fill("Deutsches Haupthoehennetz 2016"),
  );
});
