import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";
import { STRIDE } from "../operation.js";

/** In radians: about 1.3 km, and 80°. */
const GREATEST_STEP = 2e-4;
const GREATEST_LATITUDE = 1.4;
/** In radians: 6 km. */
const BAND_HEIGHT = 1 / 1024;
const SOUTHERN_BANDS = Math.ceil(GREATEST_LATITUDE / BAND_HEIGHT);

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
 * The factors of `termsAt` in one band of latitudes, as polynomials in the distance from its middle. The digit is the power:
 * e and n belong to e² and n², c to the curvature, and z, ze and zn to the area's terms.
 */
function fitBand(ellipsoid: Ellipsoid, middle: number) {
  const step = BAND_HEIGHT / 4;
  const nodes = [-2, -1, 0, 1, 2].map((node) => termsAt(ellipsoid, middle + node * step));
  const [[e0, e1, e2, e3], [n0, n1, n2], [eeee], [eenn], [c0, c1], [z0, z1, z2, z3, z4], [ze0, ze1], [zn0, zn1]] =
    nodes[0].map((_first, term) =>
      interpolated(
        nodes.map((terms) => terms[term]),
        step,
      ),
    );
  return { e0, e1, e2, e3, n0, n1, n2, eeee, eenn, c0, c1, z0, z1, z2, z3, z4, ze0, ze1, zn0, zn1 };
}

type Band = ReturnType<typeof fitBand>;

/** The difference of longitudes, the short way round. */
function eastward(from: number, to: number): number {
  const east = to - from;
  return Math.abs(east) > Math.PI ? east - 2 * Math.PI * Math.round(east / (2 * Math.PI)) : east;
}

/**
 * Sums up short geodesics by series about their mean latitude, many times faster than the general solution. In each band
 * the series' factors are polynomials, made on first use. Within the limits above, a line agrees with Karney 2013 to
 * 0.0001 mm and 0.001 m².
 */
export class ShortGeodesics {
  /** The sums of the last `follow`. */
  length = NaN;
  /** What the lines gain when each is lifted to the mean height of its ends. */
  gain = NaN;
  /** Between the lines and the equator, positive eastward in the north, as GeographicLib's S12. */
  area = NaN;
  /** The differences of longitude. */
  turned = NaN;
  private readonly bands = new Array<Band | undefined>(2 * SOUTHERN_BANDS + 1).fill(undefined);

  constructor(private readonly ellipsoid: Ellipsoid) {}

  /**
   * Goes from the vertex `first` towards `last`, and gives the one at which a line beyond the limits starts, or `last`.
   * The `vertices` are `STRIDE` apart: longitude and latitude in radians, and ellipsoidal height.
   */
  follow(vertices: Float64Array, first: number, last: number): number {
    this.length = this.gain = this.area = this.turned = 0;
    let from = first;
    for (let before = -1; from > before && from < last;) {
      const latitude = 0.5 * (vertices[STRIDE * from + 1] + vertices[STRIDE * (from + 1) + 1]);
      if (!(Math.abs(latitude) <= GREATEST_LATITUDE)) break;
      const index = Math.round(latitude / BAND_HEIGHT) | 0;
      const band = (this.bands[index + SOUTHERN_BANDS] ??= fitBand(this.ellipsoid, index * BAND_HEIGHT));
      before = from;
      from = this.addLines(vertices, from, last, band, index);
    }
    return from;
  }

  /** As `follow`, within one band. */
  private addLines(vertices: Float64Array, first: number, last: number, band: Band, index: number): number {
    const { e0, e1, e2, e3, n0, n1, n2, eeee, eenn, c0, c1, z0, z1, z2, z3, z4, ze0, ze1, zn0, zn1 } = band;
    const middle = index * BAND_HEIGHT;
    const reach = BAND_HEIGHT / 2;
    const greatestStep = GREATEST_STEP;
    let { length, gain, area, turned } = this;
    let from = first;
    for (; from < last; from++) {
      const at = STRIDE * from;
      const east = eastward(vertices[at], vertices[at + STRIDE]);
      const north = vertices[at + STRIDE + 1] - vertices[at + 1];
      const t = 0.5 * (vertices[at + 1] + vertices[at + STRIDE + 1]) - middle;
      if (!(Math.abs(east) <= greatestStep && Math.abs(north) <= greatestStep && Math.abs(t) <= reach)) break;
      const ee = east * east;
      const nn = north * north;
      const own = Math.sqrt(
        ee * (e0 + t * (e1 + t * (e2 + t * e3)) + ee * eeee + nn * eenn) + nn * (n0 + t * (n1 + t * n2)),
      );
      length += own;
      gain += own * 0.5 * (vertices[at + 2] + vertices[at + STRIDE + 2]) * (c0 + t * c1);
      area += east * (z0 + (t * (z1 + t * (z2 + t * (z3 + t * z4))) + ee * (ze0 + t * ze1) + nn * (zn0 + t * zn1)));
      turned += east;
    }
    this.length = length;
    this.gain = gain;
    this.area = area;
    this.turned = turned;
    return from;
  }
}
