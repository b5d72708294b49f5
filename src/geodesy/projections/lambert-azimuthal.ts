// Lambert's azimuthal equal-area projection: IOGP Guidance Note 7-2, method 9820. The ellipsoid goes to the sphere of
// equal area by the authalic latitude β. Closed form, valid but opposite the centre.
import { isPole, parallelRadius } from "./latitudes.js";
import type { Mapping, Parameters } from "./mapping.js";
import { completeMapping } from "./numeric.js";

/** The area between a northern latitude and the pole, in units of π·a²; a form that stays exact beside the pole. */
function capArea(latitude: number, e: number): number {
  const sine = Math.sin(latitude);
  const versine = Math.cos(latitude) ** 2 / (1 + sine);
  const e2 = e * e;
  const ratio = versine / (1 - e2 * sine);
  return (versine * (1 + e2 * sine)) / (1 - e2 * sine * sine) + (1 - e2) * (e ? Math.atanh(e * ratio) / e : ratio);
}

export function lambertAzimuthal(parameters: Parameters): Mapping {
  const { e, latitudeOfOrigin } = parameters;
  const hemisphere = capArea(0, e);
  const radius = parameters.a * Math.sqrt(hemisphere / 2);
  const authalic = (latitude: number): number =>
    Math.sign(latitude) * (Math.PI / 2 - 2 * Math.asin(Math.sqrt(capArea(Math.abs(latitude), e) / hemisphere / 2)));
  const centre = authalic(latitudeOfOrigin);
  const [sinCentre, cosCentre] = [Math.sin(centre), Math.cos(centre)];
  // Stretching x and shrinking y alike keeps areas and makes the map true in all directions at its centre.
  const stretch = isPole(centre) ? 1 : parallelRadius(parameters, latitudeOfOrigin) / (radius * cosCentre);

  function forward(point: Float64Array, at: number): void {
    const beta = authalic(point[at + 1]);
    const outward = Math.cos(beta) * Math.cos(point[at]);
    const nearness = 1 + sinCentre * Math.sin(beta) + cosCentre * outward;
    const factor = nearness > 1e-9 ? radius * Math.sqrt(2 / nearness) : NaN;
    point[at] = factor * stretch * Math.cos(beta) * Math.sin(point[at]);
    point[at + 1] = (factor / stretch) * (cosCentre * Math.sin(beta) - sinCentre * outward);
  }

  /** Exact but for taking β as the latitude. */
  function estimate(point: Float64Array, at: number): void {
    const x = point[at] / (radius * stretch);
    const y = (point[at + 1] * stretch) / radius;
    const up = 1 - (x * x + y * y) / 2;
    const shrink = Math.sqrt((1 + up) / 2);
    const outward = cosCentre * up - sinCentre * y * shrink;
    point[at] = Math.atan2(x * shrink, outward);
    point[at + 1] = Math.atan2(sinCentre * up + cosCentre * y * shrink, Math.hypot(x * shrink, outward));
  }

  return completeMapping(parameters, forward, estimate);
}
