// The transverse Mercator without a truncated series: northing + i·easting is the meridian arc at the complex latitude
// whose isometric latitude is ψ + iλ (Klotz's method, after Stuifbergen 2009). Good to a micrometre wherever it converges,
// which is everywhere but within about 9° of the two points on the equator that lie 90° from the central meridian.
import {
  ONE,
  argument,
  atanh,
  complex,
  cos,
  minus,
  modulus,
  over,
  plus,
  power,
  scaled,
  sin,
  times,
} from "./complex.js";
import type { Complex } from "./complex.js";
import { isometricLatitude, latitudeFromIsometric, parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { kruegerSeries } from "./series.js";

const NO_ANSWER = complex(NaN, NaN);
const MAX_TERMS = 200;
const MAX_STEPS = 20;

/** Newton's method; `step` gives the residual over its derivative. */
function solve(start: Complex, step: (value: Complex) => Complex): Complex {
  let value = start;
  for (let count = 0; count < MAX_STEPS && !Number.isNaN(value.re); count++) {
    const change = step(value);
    value = minus(value, change);
    // Convergence is quadratic, so the error left after a step this small is below rounding.
    if (modulus(change) < 1e-9) return value;
  }
  return NO_ANSWER;
}

/** The latitude of an isometric latitude on the sphere; the real part passes ±π/2 beyond the poles. */
function gudermannian({ re, im }: Complex): Complex {
  const rise = Math.sinh(re);
  const run = Math.cos(im);
  return complex(Math.atan2(rise, run), Math.asinh(Math.sin(im) / Math.hypot(rise, run)));
}

function inverseGudermannian({ re, im }: Complex): Complex {
  const east = Math.sinh(im);
  const run = Math.cos(re);
  return complex(Math.asinh(Math.sin(re) / Math.hypot(east, run)), Math.atan2(east, run));
}

/** The arc on an ellipsoid with a = 1: the binomial series of its integrand, integrated by Wallis's recurrence. */
function meridianArc(latitude: Complex, e2: number): Complex {
  const sine = sin(latitude);
  const ratio = scaled(times(sine, sine), e2);
  let boundary = scaled(times(sine, cos(latitude)), e2);
  let integral = latitude;
  let binomial = 1;
  let sum = latitude;
  for (let k = 1; k <= MAX_TERMS; k++) {
    integral = scaled(minus(scaled(integral, (2 * k - 1) * e2), boundary), 1 / (2 * k));
    binomial *= (2 * k + 1) / (2 * k);
    sum = plus(sum, scaled(integral, binomial));
    if (modulus(integral) + modulus(boundary) < 1e-16) return scaled(sum, 1 - e2);
    boundary = times(boundary, ratio);
  }
  return NO_ANSWER;
}

/** With the origin on the equator. */
export function exactTransverseMercator(parameters: Parameters): Mapping {
  const { e } = parameters;
  const e2 = e * e;
  const radius = parameters.a * parameters.scale;
  const { delta } = kruegerSeries(parameters);
  /** The sphere's isometric latitude less the ellipsoid's. */
  const flatteningTerm = (sine: Complex): Complex => scaled(atanh(scaled(sine, e)), e);
  /** 1 - e² sin² φ */
  const curvatureTerm = (sine: Complex): Complex => minus(ONE, scaled(times(sine, sine), e2));

  function complexLatitude(longitude: number, latitude: number): Complex {
    const target = complex(isometricLatitude(latitude, e), longitude);
    const spherical = solve(target, (value) => {
      const sine = sin(gudermannian(value));
      const residual = minus(minus(value, flatteningTerm(sine)), target);
      return scaled(times(residual, curvatureTerm(sine)), 1 / (1 - e2));
    });
    return gudermannian(spherical);
  }

  return {
    conformal: true,
    forward(point, at) {
      const arc = meridianArc(complexLatitude(point[at], point[at + 1]), e2);
      point[at] = radius * arc.im;
      point[at + 1] = radius * arc.re;
    },
    inverse(point, at) {
      const target = complex(point[at + 1] / radius, point[at] / radius);
      const latitude = solve(target, (value) =>
        scaled(times(minus(meridianArc(value, e2), target), power(curvatureTerm(sin(value)), 1.5)), 1 / (1 - e2)),
      );
      const isometric = minus(inverseGudermannian(latitude), flatteningTerm(sin(latitude)));
      point[at] = isometric.im;
      point[at + 1] = latitudeFromIsometric(isometric.re, delta);
    },
    factors(longitude, latitude) {
      const at = complexLatitude(longitude, latitude);
      const derivative = over(cos(at), power(curvatureTerm(sin(at)), 0.5));
      return {
        scale: (radius * modulus(derivative)) / parallelRadius(parameters, latitude),
        convergence: -argument(derivative),
      };
    },
  };
}
