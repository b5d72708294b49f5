import { toGeodetic } from "../../../src/crs/conversion.js";
import { parseCrs } from "../../../src/crs/parse.js";
import { DEGREE } from "../../../src/geodesy/operation.js";

export function through(step, x, y) {
  const point = Float64Array.of(x, y, 0, NaN);
  step(point);
  return [point[0], point[1]];
}

/** A projection on single points, in degrees. */
export function inDegrees(projection) {
  return {
    forward: (longitude, latitude) => through((p) => projection.forward(p), longitude * DEGREE, latitude * DEGREE),
    inverse: (x, y) => through((p) => projection.inverse(p), x, y).map((angle) => angle / DEGREE),
    factors(longitude, latitude) {
      const { scale, convergence } = projection.factors(longitude * DEGREE, latitude * DEGREE);
      return { scale, convergence: convergence / DEGREE };
    },
  };
}

/** From degrees on a system's own datum to its coordinates, and back, as a reprojection does it. */
export async function conversion(text) {
  const operation = await toGeodetic(parseCrs(text));
  return inDegrees({ forward: operation.inverse, inverse: operation.forward });
}

export const planeGap = ([x1, y1], [x2, y2]) => Math.hypot(x1 - x2, y1 - y2);

/** About the metres between two nearby points in degrees. */
export function groundGap([lon1, lat1], [lon2, lat2]) {
  const east = 2 * Math.sin(((lon1 - lon2) * DEGREE) / 2) * Math.cos(lat1 * DEGREE);
  return 6.4e6 * Math.hypot(east, (lat1 - lat2) * DEGREE);
}

/** `steps` by `steps` points, edges included, in a box of west, south, east and north. */
export function lattice([west, south, east, north], steps) {
  const at = (from, to, step) => from + ((to - from) * step) / (steps - 1);
  return Array.from({ length: steps ** 2 }, (_, k) => [
    at(west, east, k % steps),
    at(south, north, Math.floor(k / steps)),
  ]);
}

const WORLD = [-180, -90, 180, 90];
const ALMOST_WORLD = [-179, -85, 179, 85];

/** One or more PROJ strings for each method, and a box that is far wider than the method is ever used in. */
export const SAMPLES = [
  ["+proj=tmerc +lon_0=9 +lat_0=20 +k=0.9996 +x_0=500000 +ellps=GRS80", [-41, -90, 59, 90]],
  ["+proj=tmerc +lon_0=179 +R=6371000", [120, -79, 180, 80]],
  ["+proj=tmerc +lon_0=25 +axis=wsu +ellps=WGS84", [0, -60, 50, 10]],
  ["+proj=gstmerc +lat_0=38 +lon_0=127 +ellps=bessel", [100, -60, 160, 80]],
  ["+proj=lcc +lat_1=46.8 +lat_0=46.8 +k_0=0.99987742 +x_0=600000 +y_0=2200000 +ellps=clrk80ign", [-179, -60, 179, 90]],
  ["+proj=lcc +lat_1=44 +lat_0=45 +lon_0=6 +ellps=GRS80", [-100, -60, 100, 89]],
  ["+proj=lcc +lat_1=-18 +lat_2=-36 +lat_0=0 +lon_0=134 +ellps=GRS80 +units=us-ft", [-40, -90, 180, 60]],
  ["+proj=omerc +lat_0=4 +lonc=115 +alpha=53.3158 +gamma=53.1301 +k=0.99984 +ellps=evrstSS", [80, -30, 150, 40]],
  ["+proj=omerc +no_uoff +lat_0=57 +lonc=-133.67 +alpha=323.13 +k=0.9999 +ellps=GRS80", [-170, 20, -100, 85]],
  ["+proj=omerc +no_uoff +lat_0=-30 +lonc=20 +alpha=40 +gamma=10 +ellps=GRS80", [-10, -60, 50, 0]],
  ["+proj=somerc +lat_0=46.95 +lon_0=7.44 +x_0=2600000 +y_0=1200000 +ellps=bessel", [-30, 10, 40, 80]],
  ["+proj=stere +lat_0=90 +k=0.994 +x_0=2000000 +y_0=2000000 +ellps=WGS84", [-180, -60, 180, 90]],
  ["+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=70 +ellps=WGS84", [-180, -90, 180, 60]],
  ["+proj=stere +lat_0=40 +lon_0=10 +k=0.9999 +ellps=WGS84", [-80, -30, 100, 90]],
  ["+proj=sterea +lat_0=52.156 +lon_0=5.387 +k=0.9999079 +ellps=bessel", [-80, -30, 100, 90]],
  ["+proj=sterea +lat_0=-20 +lon_0=55 +ellps=intl", [0, -80, 110, 40]],
  ["+proj=merc +k=0.997 +ellps=bessel", [-180, -89, 180, 89]],
  ["+proj=merc +lat_ts=-41 +lon_0=100 +ellps=WGS84", ALMOST_WORLD],
  ["+proj=webmerc +ellps=WGS84", [-180, -89, 180, 89]],
  ["+proj=krovak +lat_0=49.5 +lon_0=24.8333333333333 +alpha=30.2881397527778 +k=0.9999 +ellps=bessel", [5, 40, 30, 55]],
  ["+proj=cass +lat_0=52.4186 +lon_0=13.6272 +x_0=40000 +y_0=10000 +ellps=bessel", [0, -80, 30, 80]],
  ["+proj=aea +lat_1=29.5 +lat_2=45.5 +lat_0=23 +lon_0=-96 +ellps=GRS80", [-180, -80, 80, 85]],
  ["+proj=aea +lat_1=-18 +lat_2=0 +lon_0=132 +ellps=GRS80", [0, -85, 180, 80]],
  ["+proj=aea +lat_1=30 +lat_2=60 +R=6371000", ALMOST_WORLD],
  ["+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80", [-100, -30, 120, 90]],
  ["+proj=laea +lat_0=0 +lon_0=20 +ellps=WGS84", [-100, -89, 140, 89]],
  ["+proj=laea +lat_0=-90 +ellps=WGS84", [-180, -90, 180, 60]],
  ["+proj=laea +lat_0=90 +R=6371228", [-180, -60, 180, 90]],
  ["+proj=laea +lat_0=45 +lon_0=-100 +R=6370997", [-180, -30, 0, 90]],
  ["+proj=cea +lat_ts=30 +ellps=WGS84", [-180, -89, 180, 89]],
  ["+proj=cea +lat_ts=30 +R=6371228", [-180, -89, 180, 89]],
  ["+proj=aeqd +lat_0=53 +lon_0=24 +ellps=WGS84", [-100, -30, 140, 90]],
  ["+proj=aeqd +lat_0=-90 +ellps=WGS84", [-180, -90, 180, 60]],
  ["+proj=aeqd +lat_0=0 +lon_0=0 +ellps=WGS84", [-150, -80, 150, 80]],
  ["+proj=aeqd +lat_0=30 +R=6371000", [-120, -60, 120, 90]],
  ["+proj=eqc +lat_ts=30 +R=6371000", WORLD],
  ["+proj=eqc +lat_ts=30 +ellps=WGS84", WORLD],
  ["+proj=eqdc +lat_1=33 +lat_2=45 +lat_0=39 +ellps=GRS80", WORLD],
  ["+proj=wintri +lat_1=50.467 +ellps=WGS84", WORLD],
  ["+proj=natearth +ellps=WGS84", WORLD],
  ["+proj=ortho +lat_0=50 +lon_0=10 +ellps=WGS84", [-45, 0, 65, 90]],
  ["+proj=poly +lat_0=0 +lon_0=-54 +ellps=GRS80", [-114, -80, 6, 80]],
  ["+proj=poly +lat_0=30 +R=6371000", [-60, -80, 60, 80]],
  ["+proj=labrd +lat_0=-18.9 +lon_0=46.4372 +azi=18.9 +k=0.9995 +ellps=intl", [41, -28, 53, -10]],
  ["+proj=col_urban +lat_0=4.68 +lon_0=-74.15 +h_0=2550 +ellps=GRS80", [-80, 0, -70, 10]],
  ["+proj=nzmg +lat_0=-41 +lon_0=173 +x_0=2510000 +y_0=6023150 +ellps=intl", [165, -48, 180, -33]],
  ["+proj=eqearth +ellps=WGS84", [-180, -89, 180, 89]],
  ["+proj=eqearth +R=6371000", WORLD],
  ["+proj=moll +ellps=WGS84", [-180, -89, 180, 89]],
  ["+proj=robin +ellps=WGS84", WORLD],
  ["+proj=sinu +ellps=WGS84", WORLD],
  ["+proj=sinu +R=6371007.181", WORLD],
];
