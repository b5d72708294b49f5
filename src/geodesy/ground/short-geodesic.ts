import { eccentricitySquared, type Ellipsoid } from "../ellipsoid.js";

/** In radians: about 1.3 km, and 80°. */
const GREATEST_STEP = 2e-4;
const GREATEST_LATITUDE = 1.4;
/** Within half of this, five terms of Taylor's series give sine and cosine exactly to rounding. */
const ANCHOR_STEP = 1 / 1024;
/** Divisions would take most of the time. */
const TWELFTH = 1 / 12;

/** atanh(x) / x, from x². For any ellipsoid of the Earth its Taylor series is exact to rounding. */
function atanhRatio(x2: number): number {
  if (x2 > 0.01) return Math.atanh(Math.sqrt(x2)) / Math.sqrt(x2);
  return 1 + x2 * (1 / 3 + x2 * (1 / 5 + x2 * (1 / 7 + x2 * (1 / 9 + x2 * (1 / 11 + x2 * (1 / 13 + x2 * (1 / 15)))))));
}

/**
 * Short geodesics by series about their mean latitude, many times faster than the general solution. The length is
 * Gauss's mid-latitude formula; the area integrates the zone between equator and parallel along the geodesic's
 * parabola. Within the limits above they agree with Karney 2013 to 0.0001 mm and 0.001 m².
 */
export class ShortGeodesic {
  length = 0;
  /** Between the line and the equator, positive eastward in the north, as GeographicLib's S12. */
  area = 0;
  /** One over the Gaussian radius at the mean latitude. */
  curvature = 0;
  /** The last multiple of `ANCHOR_STEP` that a line lay near, with its sine and cosine. */
  private anchor = 0;
  private anchorSin = 0;
  private anchorCos = 1;
  private readonly a: number;
  private readonly perB: number;
  private readonly perOneLessE2: number;
  private readonly e2: number;

  constructor(ellipsoid: Ellipsoid) {
    this.a = ellipsoid.a;
    this.perB = 1 / (ellipsoid.a * (1 - ellipsoid.f));
    this.perOneLessE2 = 1 / (1 - eccentricitySquared(ellipsoid));
    this.e2 = eccentricitySquared(ellipsoid);
  }

  /** `east` and `north` are the differences in longitude and latitude. False if the line is beyond the limits. */
  solve(latitude: number, east: number, north: number): boolean {
    if (Math.max(Math.abs(east), Math.abs(north)) > GREATEST_STEP || Math.abs(latitude) > GREATEST_LATITUDE)
      return false;
    const { a, e2 } = this;
    const anchor = Math.floor(latitude / ANCHOR_STEP + 0.5) * ANCHOR_STEP;
    if (anchor !== this.anchor) {
      this.anchor = anchor;
      this.anchorSin = Math.sin(anchor);
      this.anchorCos = Math.cos(anchor);
    }
    const offset = latitude - anchor;
    const offsetSin = offset * (1 - 2 * TWELFTH * offset * offset);
    const offsetVersine = 0.5 * offset * offset * (1 - TWELFTH * offset * offset);
    const sin = this.anchorSin + (this.anchorCos * offsetSin - this.anchorSin * offsetVersine);
    const cos = this.anchorCos - (this.anchorSin * offsetSin + this.anchorCos * offsetVersine);
    const w2 = 1 - e2 * sin * sin;
    const perW2 = 1 / w2;
    const normal = a * Math.sqrt(perW2);
    const parallel = normal * cos;
    const meridian = normal * (1 - e2) * perW2;
    this.curvature = w2 * this.perB;
    const east2 = east * east;
    const north2 = north * north;
    const chord2 =
      parallel * parallel * east2 * (1 - east2 * TWELFTH) +
      meridian * meridian * north2 * (1 - north2 * TWELFTH - east2 * 0.25);
    this.length = Math.sqrt(chord2 * (1 + (cos * cos * east2 + north2) * TWELFTH));

    // The two radii's relative growth with latitude, and the geodesic's second difference in latitude.
    const parallelPerMeridian = cos * w2 * this.perOneLessE2;
    const meridianGrowth = 3 * e2 * sin * cos * perW2;
    const parallelGrowth = -sin / parallelPerMeridian;
    const bend = -parallelPerMeridian * sin * east2 + (2 * parallelGrowth - meridianGrowth) * north2;
    const zone = 0.5 * a * a * (1 - e2) * sin * (perW2 + atanhRatio(e2 * sin * sin));
    this.area =
      east * (zone + meridian * parallel * TWELFTH * (0.5 * (meridianGrowth + parallelGrowth) * north2 - bend));
    return true;
  }
}
