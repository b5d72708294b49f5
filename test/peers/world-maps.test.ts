// The projections of web maps and atlases, and +nadgrids=@null, beside PROJ and in every dialect.
import fc from "fast-check";
import { expect, it } from "vitest";
import { toEsriWkt, toProjString, toWkt1, toWkt2 } from "../../src/crs/format.js";
import { parseCrs } from "../../src/crs/parse.js";
import { createTransformer } from "../../src/crs/transformer.js";
import { TENTH_MM } from "../support/beside-proj.js";
import { distance, metresApart } from "../support/points.js";
import { askPython } from "../support/python.js";

const WORLD = [-179.9, -89, 179.9, 89];
const NULL = "+nadgrids=@null";

/** PROJ's own texts of the first system, and the points in each system. */
const SCRIPT = `
import json, sys
from pyproj import CRS, Transformer
texts, points = json.load(sys.stdin)
crs = CRS(texts[0])
own = [crs.to_json(), *(crs.to_wkt(dialect) for dialect in ("WKT2_2019", "WKT1_GDAL", "WKT1_ESRI"))]
project = lambda text: list(Transformer.from_crs("EPSG:4326", text, always_xy=True).itransform(points))
print(json.dumps({"own": [[text, project(text)] for text in own], "places": [project(text) for text in texts]}))`;

it.each([
  ["EPSG:4087", WORLD],
  ["+proj=eqc +lat_ts=35 +lon_0=20 +x_0=1000 +datum=WGS84", WORLD],
  ["ESRI:54027", WORLD],
  ["ESRI:102023", WORLD],
  ["+proj=eqdc +lat_0=-32 +lon_0=-60 +lat_1=-5 +lat_2=-42 +y_0=500 +datum=WGS84", WORLD],
  ["ESRI:54042", WORLD],
  ["+proj=wintri +lat_1=40 +lon_0=150 +datum=WGS84", WORLD],
  ["ESRI:54077", WORLD],
  ["+proj=ortho +lat_0=50 +lon_0=10 +x_0=300 +datum=WGS84", [-45, 0, 65, 89]],
  ["+proj=ortho +lat_0=-90 +datum=WGS84", [-179, -89, 179, -5]],
  ["+proj=ortho +lat_0=37 +lon_0=-122 +alpha=27.8 +k=0.9999 +y_0=70 +datum=WGS84", [-150, 10, -90, 60]],
  ["ESRI:102035", [-179, 5, 179, 89]],
  [`+proj=eqc +a=6378137 +b=6378137 ${NULL}`, WORLD],
  [`+proj=merc +R=6371000 ${NULL}`, [-179, -85, 179, 85]],
  [`+proj=lcc +lat_1=30 +lat_2=60 +lon_0=10 +R=6370000 ${NULL}`, [-40, 10, 60, 80]],
  [`+proj=tmerc +lon_0=9 +ellps=bessel ${NULL}`, [0, -70, 18, 70]],
  [`+proj=sinu +R=6371007.181 ${NULL} +wktext`, WORLD],
])("%s is PROJ's to 0.1 mm both ways, in our texts and in PROJ's", async (text, [west, south, east, north]) => {
  const share = fc.noBias(fc.nat(1e9)).map((n) => n / 1e9);
  const points = fc
    .sample(fc.tuple(share, share), 300)
    .map(([u, v]) => [west + u * (east - west), south + v * (north - south)]);
  const crs = await parseCrs(text);
  const written = [toProjString, toWkt2, toWkt1, toEsriWkt].map((write) => write(crs));
  const { own, places } = askPython(["-c", SCRIPT], [[text, ...written], points]);
  const worst = (gap, found, expected) => Math.max(...found.map((point, i) => gap(point, expected[i])));
  written.forEach((one, k) => expect(worst(distance, places[k + 1], places[0]), one).toBeLessThan(TENTH_MM));
  for (const [to, expected] of [...[text, ...written].map((one) => [one, places[0]]), ...own]) {
    const transformer = await createTransformer({ from: "EPSG:4326", to, sample: points, areaCheck: false });
    expect(
      worst(
        distance,
        points.map((point) => transformer.forward(point)),
        expected,
      ),
      to,
    ).toBeLessThan(TENTH_MM);
    expect(
      worst(
        metresApart,
        expected.map((point) => transformer.inverse(point)),
        points,
      ),
      to,
    ).toBeLessThan(TENTH_MM);
  }
});
