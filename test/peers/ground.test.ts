import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { designProjection } from "../../analysis/distortion/design.js";
import { DEGREE } from "../../src/geodesy/index.js";
import { openCoarseEgm96 } from "../../src/ground/egm96.js";
import { PLACES, TOWNS, inputOf, line, measured, polygon, quiet, rectangle } from "../support/ground.js";
import { folder } from "../support/cli.js";
import { expectSameFeatures, gdalReadAll, ogr2ogr } from "../support/gdal.js";
import { askPython } from "../support/python.js";
import { convert } from "../support/run.js";
import { pointFeature } from "../support/stage.js";

const lines = (rows) => `${rows.map((row) => row.join(" ")).join("\n")}\n`;
const numbersFrom = (command, args, rows) =>
  execFileSync(command, args, { input: lines(rows), encoding: "utf8" })
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/).map(Number));

test.each(PLACES)("ogr2ogr takes both kinds of rescaled output back to %s within 0.5 mm", async (crs, x, y) => {
  const site = [line(rectangle(x, y, 800))];
  const dir = folder();
  const variants = [{ method: "projection" }, { method: "factor" }, { method: "factor", shiftTo: [5000, 2000] }];
  const returned = [];
  for (const [i, variant] of variants.entries()) {
    const ground = join(dir, `ground-${i}.${i < 2 ? "shp" : "geojson"}`);
    const stages = [{ "ldp-rescale": { ...variant, ellipsoidalHeight: 1150 } }];
    const { warnings } = await convert(inputOf(site, crs), ground, { stages });
    const back = join(dir, `back-${i}.shp`);
    returned.push(back);
    // PROJ misreads a Krovak with a false origin: that is a warning, and the way back is datumflow's.
    const isMisread = crs === "EPSG:5514" && variant.method === "factor";
    expect(warnings.filter(({ code }) => code === "crs-misread-elsewhere").map(({ message }) => message)).toEqual(
      isMisread ? [expect.stringContaining('use "method: projection"')] : [],
    );
    if (isMisread) await convert(ground, back, { to: crs });
    else ogr2ogr(back, ground, "-t_srs", crs);
  }
  for (const { features } of gdalReadAll(returned)) {
    expectSameFeatures(features, site, { tolerance: 0.0005, properties: false });
  }
});

test.each(["transverse-mercator", "lambert", "oblique-mercator"])(
  "PROJ finds the stated distortions in each text of the %s design",
  async (method) => {
    const input = inputOf(
      TOWNS.map(([, ...at]) => pointFeature(at)),
      "EPSG:6319",
    );
    const { proj, wkt, prj, points } = await designProjection(input, { method, unit: "foot" }, quiet);
    const script = `
import json, math, sys
from pyproj import CRS, Proj
texts, towns = json.load(sys.stdin)
def distortion(crs, name, lon, lat, h):
    grs80 = crs.get_geod()
    radius = grs80.b / (1 - grs80.es * math.sin(math.radians(lat)) ** 2)
    return [1e6 * (Proj(crs).get_factors(lon, lat).parallel_scale * radius / (radius + h) - 1), *Proj(crs)(lon, lat)]
print(json.dumps([[distortion(CRS(text), *town) for town in towns] for text in texts]))`;
    const found = askPython(["-c", script], [[proj, wkt, prj], TOWNS]);
    for (const towns of found) {
      towns.forEach(([ppm, x, y], i) => {
        expect(ppm).toBeCloseTo(points[i].distortionPpm, 2);
        expect(Math.hypot(x - found[0][i][1], y - found[0][i][2])).toBeLessThan(0.001);
      });
    }
  },
);

test.each([
  ["a shed", rectangle(13.4, 49, 0.00005)],
  ["a country", rectangle(6, 47, 9, 8)],
  [
    "a polar cap",
    [
      [0, 80],
      [120, 82],
      [-120, 78],
      [0, 80],
    ],
  ],
])("the perimeter and area of %s are Planimeter's", async (_, ring) => {
  const found = await measured(polygon([ring]), "EPSG:4326", { fields: ["ellipsoid_length", "ellipsoid_area"] });
  const [[, perimeter, area]] = numbersFrom("Planimeter", ["-w", "-E", "-p", "10"], ring);
  expect(found.ellipsoid_length).toBeCloseTo(perimeter, 3);
  expect(Math.abs(found.ellipsoid_area - area)).toBeLessThan(0.001 + 1e-13 * area);
});

test("the bundled geoid is within its stated error of PROJ's EGM96", () => {
  const places = Array.from({ length: 5000 }, (_, i) => [((i * 137.508) % 360) - 180, i * 0.0359 - 89.7, 0]);
  const expected = numbersFrom("cct", ["+proj=vgridshift", "+grids=egm96_15.gtx", "+multiplier=1"], places);
  const geoid = openCoarseEgm96();
  const errors = places.map(([lon, lat], i) => Math.abs(geoid(lon * DEGREE, lat * DEGREE) - expected[i][2]));
  expect(Math.max(...errors)).toBeLessThan(4);
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(0.14);
});
