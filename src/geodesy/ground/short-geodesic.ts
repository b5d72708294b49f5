import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { STRIDE } from "../operation.js";
import {
  BANDS_PER_RADIAN,
  BAND_SIZE,
  CURVATURE,
  EAST2,
  EAST4,
  GREATEST_LATITUDE,
  GREATEST_STEP,
  MIXED,
  NORTH2,
  SOUTHERN_BANDS,
  ZONE,
  ZONE_BY_EAST2,
  ZONE_BY_NORTH2,
} from "./bands.js";

const STARTS = [EAST2, NORTH2, EAST4, MIXED, CURVATURE, ZONE, ZONE_BY_EAST2, ZONE_BY_NORTH2, BAND_SIZE];

/**
 * The factors of the series about a mean latitude, in the differences e of longitude and n of latitude. The squared length
 * has e², n², e⁴ and e²n² (Gauss's mid-latitude formula). Then comes one over the Gaussian radius. The area has e, e³ and
 * en²: it integrates the zone between equator and parallel along the geodesic's parabola.
 */
function termsAt(ellipsoid: Ellipsoid, latitude: number): number[] {
  const { a, f } = ellipsoid;
  const e2 = eccentricitySquared(ellipsoid);
  const [sin, cos] = [Math.sin(latitude), Math.cos(latitude)];
  const w2 = 1 - e2 * sin * sin;
  const parallel = (a * cos) / Math.sqrt(w2);
  const meridian = (a * (1 - e2)) / (w2 * Math.sqrt(w2));
  // The two radii's relative growth with latitude.
  const meridianGrowth = (3 * e2 * sin * cos) / w2;
  const parallelGrowth = (-sin * meridian) / parallel;
  const x = Math.sqrt(e2) * sin;
  return [
    parallel ** 2,
    meridian ** 2,
    -((parallel * sin) ** 2) / 12,
    (parallel ** 2 + meridian ** 2 * (cos * cos - 3)) / 12,
    w2 / (a * (1 - f)),
    0.5 * a * a * (1 - e2) * sin * (1 / w2 + (x === 0 ? 1 : Math.atanh(x) / x)),
    (parallel ** 2 * sin) / 12,
    (meridian * parallel * (meridianGrowth - parallelGrowth)) / 8,
  ];
}

/** The factors of the polynomial that has these values at -2, -1, 0, 1 and 2 times `step`. */
function interpolated([farBelow, below, middle, above, farAbove]: readonly number[], step: number): number[] {
  const [odd, farOdd] = [above - below, farAbove - farBelow];
  const [even, farEven] = [above - middle + (below - middle), farAbove - middle + (farBelow - middle)];
  const factors = [
    middle,
    (8 * odd - farOdd) / 12,
    (16 * even - farEven) / 24,
    (farOdd - 2 * odd) / 12,
    (farEven - 4 * even) / 24,
  ];
  return factors.map((factor, power) => factor / step ** power);
}

/**
 * Sums up short geodesics by series about their mean latitude, many times faster than the general solution. In each band
 * the series' factors are polynomials, made on first use. Within the limits of bands.ts, a line agrees with Karney 2013 to
 * 0.0001 mm and 0.001 m².
 */
export class ShortGeodesics {
  /** The sums of the last `follow`. */
  length = 0;
  /** What the lines gain when each is lifted to the mean height of its ends. */
  gain = 0;
  /** Between the lines and the equator, positive eastward in the north, as GeographicLib's S12. */
  area = 0;
  /** The differences of longitude, each the short way round. */
  turned = 0;
  private readonly bands = new Float64Array(BAND_SIZE * (2 * SOUTHERN_BANDS + 1));

  constructor(private readonly ellipsoid: Ellipsoid) {}

  /**
   * Goes from the vertex `first` towards `last`, and gives the one at which a line beyond the limits starts, or `last`.
   * The `vertices` are `STRIDE` apart: longitude and latitude in radians, and ellipsoidal height.
   */
  follow(vertices: Float64Array, first: number, last: number): number {
    const { bands } = this;
    let length = 0;
    let gain = 0;
    let area = 0;
    let turned = 0;
    let from = first;
    for (; from < last; from++) {
      const at = STRIDE * from;
      let east = vertices[at + STRIDE] - vertices[at];
      if (Math.abs(east) > Math.PI) east -= 2 * Math.PI * Math.round(east / (2 * Math.PI));
      const north = vertices[at + STRIDE + 1] - vertices[at + 1];
      const latitude = 0.5 * (vertices[at + STRIDE + 1] + vertices[at + 1]);
      const isShort = Math.abs(east) <= GREATEST_STEP && Math.abs(north) <= GREATEST_STEP;
      if (!(isShort && Math.abs(latitude) <= GREATEST_LATITUDE)) break;
      const band = (latitude * BANDS_PER_RADIAN + (SOUTHERN_BANDS + 0.5)) | 0;
      const k = BAND_SIZE * band;
      if (bands[k + NORTH2] === 0) this.fit(band);
      const t = latitude - (band - SOUTHERN_BANDS) / BANDS_PER_RADIAN;
      const east2 = east * east;
      const north2 = north * north;
      const byEast2 =
        bands[k + EAST2] + t * (bands[k + EAST2 + 1] + t * (bands[k + EAST2 + 2] + t * bands[k + EAST2 + 3]));
      const byNorth2 = bands[k + NORTH2] + t * (bands[k + NORTH2 + 1] + t * bands[k + NORTH2 + 2]);
      const own = Math.sqrt(
        east2 * (byEast2 + east2 * bands[k + EAST4] + north2 * bands[k + MIXED]) + north2 * byNorth2,
      );
      const zoneSlope =
        bands[k + ZONE + 1] + t * (bands[k + ZONE + 2] + t * (bands[k + ZONE + 3] + t * bands[k + ZONE + 4]));
      const bulge =
        east2 * (bands[k + ZONE_BY_EAST2] + t * bands[k + ZONE_BY_EAST2 + 1]) +
        north2 * (bands[k + ZONE_BY_NORTH2] + t * bands[k + ZONE_BY_NORTH2 + 1]);
      const height = 0.5 * (vertices[at + STRIDE + 2] + vertices[at + 2]);
      length += own;
      gain += own * height * (bands[k + CURVATURE] + t * bands[k + CURVATURE + 1]);
      area += east * (bands[k + ZONE] + (t * zoneSlope + bulge));
      turned += east;
    }
    this.length = length;
    this.gain = gain;
    this.area = area;
    this.turned = turned;
    return from;
  }

  private fit(band: number): void {
    const step = 0.25 / BANDS_PER_RADIAN;
    const middle = (band - SOUTHERN_BANDS) / BANDS_PER_RADIAN;
    const nodes = [-2, -1, 0, 1, 2].map((node) => termsAt(this.ellipsoid, middle + node * step));
    for (const term of nodes[0].keys()) {
      const factors = interpolated(
        nodes.map((terms) => terms[term]),
        step,
      );
      this.bands.set(factors.slice(0, STARTS[term + 1] - STARTS[term]), BAND_SIZE * band + STARTS[term]);
    }
  }
}
