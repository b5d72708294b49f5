// Karney-Krüger transverse Mercator (Deakin 2014): the ellipsoid goes to the conformal sphere, that by the spherical
// transverse Mercator to ζ = ξ + iη, and ζ by a series to the plane. On the Earth the series is good to 5 nm within 35° of
// the central meridian and to 1 µm within 49°; further out the exact method takes over.
import { primeVerticalRadius } from "../ellipsoid.js";
import { ANGLE_SLACK } from "../angles.js";
import { ONE, argument, complex, cos, modulus, plus, scaled } from "./complex.js";
import { exactTransverseMercator } from "./exact-transverse-mercator.js";
import { conformalRise, latitudeFromConformal } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { kruegerSeries } from "./series.js";

/** Scratch for `addSeries`: numbers in a typed array are not boxed on their way into a call. */
const zeta = new Float64Array(6);
const XI = 0;
const ETA = 1;
const SIN_2XI = 2;
const COS_2XI = 3;
const SINH_2ETA = 4;
const COSH_2ETA = 5;

/** ζ += Σ c[k] sin(2(k+1)ζ), by Clenshaw summation in complex numbers. */
function addSeries(coefficients: Float64Array): void {
  const twiceCosRe = 2 * zeta[COS_2XI] * zeta[COSH_2ETA];
  const twiceCosIm = -2 * zeta[SIN_2XI] * zeta[SINH_2ETA];
  let re = 0;
  let im = 0;
  let previousRe = 0;
  let previousIm = 0;
  for (let k = coefficients.length - 1; k >= 0; k--) {
    const nextRe = twiceCosRe * re - twiceCosIm * im - previousRe + coefficients[k];
    const nextIm = twiceCosRe * im + twiceCosIm * re - previousIm;
    previousRe = re;
    previousIm = im;
    re = nextRe;
    im = nextIm;
  }
  const sinRe = zeta[SIN_2XI] * zeta[COSH_2ETA];
  const sinIm = zeta[COS_2XI] * zeta[SINH_2ETA];
  zeta[XI] += sinRe * re - sinIm * im;
  zeta[ETA] += sinRe * im + sinIm * re;
}

/** Sets ζ for a geodetic point. The double angles follow from identities, without further calls. */
function toSphericalPlane(point: Float64Array, at: number, e: number): void {
  const cosLatitude = Math.cos(point[at + 1]);
  const north = conformalRise(Math.sin(point[at + 1]), e);
  const up = cosLatitude * Math.cos(point[at]);
  const norm = north * north + up * up;
  const sinhEta = (cosLatitude * Math.sin(point[at])) / Math.sqrt(norm);
  zeta[XI] = Math.atan2(north, up);
  zeta[ETA] = Math.asinh(sinhEta);
  zeta[SIN_2XI] = (2 * north * up) / norm;
  zeta[COS_2XI] = (up * up - north * north) / norm;
  zeta[SINH_2ETA] = 2 * sinhEta * Math.sqrt(1 + sinhEta * sinhEta);
  zeta[COSH_2ETA] = 1 + 2 * sinhEta * sinhEta;
}

export function transverseMercator(parameters: Parameters): Mapping {
  const { e } = parameters;
  const { thirdFlattening, rectifyingRadius, alpha, beta, delta } = kruegerSeries(parameters);
  const radius = parameters.scale * rectifyingRadius;
  const exact = exactTransverseMercator(parameters);
  // The first term left out grows as n⁷·exp(14η); this limit on η holds it under a micrometre.
  const seriesLimit = -Math.log(thirdFlattening) / 2 - 2.2;

  function fromEquator(point: Float64Array, at: number): void {
    toSphericalPlane(point, at, e);
    if (Math.abs(zeta[ETA]) > seriesLimit) return exact.forward(point, at);
    addSeries(alpha);
    point[at] = radius * zeta[ETA];
    point[at + 1] = radius * zeta[XI];
  }
  const origin = Float64Array.of(0, parameters.latitudeOfOrigin);
  fromEquator(origin, 0);
  const originArc = origin[1];

  return {
    conformal: true,
    forward(point, at) {
      fromEquator(point, at);
      point[at + 1] -= originArc;
    },
    inverse(point, at) {
      point[at + 1] += originArc;
      const eta = point[at] / radius;
      const xi = point[at + 1] / radius;
      // The formulae are periodic in ξ, but the map ends at the equator behind the poles.
      if (Math.abs(xi) > Math.PI + ANGLE_SLACK) {
        point[at] = NaN;
        return;
      }
      if (Math.abs(eta) > seriesLimit) return exact.inverse(point, at);
      const growth = Math.exp(2 * eta);
      zeta[XI] = xi;
      zeta[ETA] = eta;
      zeta[SIN_2XI] = Math.sin(2 * xi);
      zeta[COS_2XI] = Math.cos(2 * xi);
      zeta[SINH_2ETA] = (growth - 1 / growth) / 2;
      zeta[COSH_2ETA] = (growth + 1 / growth) / 2;
      addSeries(beta);
      const east = Math.sinh(zeta[ETA]);
      const up = Math.cos(zeta[XI]);
      point[at] = Math.atan2(east, up);
      point[at + 1] = latitudeFromConformal(Math.sin(zeta[XI]), Math.sqrt(east * east + up * up), delta);
    },
    factors(longitude, latitude) {
      toSphericalPlane(Float64Array.of(longitude, latitude), 0, e);
      if (Math.abs(zeta[ETA]) > seriesLimit) return exact.factors(longitude, latitude);
      const spherical = complex(zeta[XI], zeta[ETA]);
      const derivative = alpha.reduce(
        (sum, coefficient, k) => plus(sum, scaled(cos(scaled(spherical, 2 * k + 2)), (2 * k + 2) * coefficient)),
        ONE,
      );
      const rise = conformalRise(Math.sin(latitude), e);
      const run = Math.cos(latitude);
      const sphereRadius = primeVerticalRadius(parameters, latitude) * Math.hypot(rise, run * Math.cos(longitude));
      const sphereConvergence = Math.atan2(rise * Math.sin(longitude), Math.hypot(rise, run) * Math.cos(longitude));
      return {
        scale: (radius * modulus(derivative)) / sphereRadius,
        convergence: sphereConvergence - argument(derivative),
      };
    },
  };
}
