// Turns the definitions of the reference cases, most of them PROJ strings, into our operations.
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import * as datums from "../../../src/geodesy/datums/index.js";
import { BESSEL_1841, GRS80, WGS84 } from "../../../src/geodesy/ellipsoid.js";
import { createProjection } from "../../../src/geodesy/projections/index.js";
import { through } from "../../support/points.js";

export const reference = JSON.parse(readFileSync(new URL("../../reference/datums.json", import.meta.url), "utf8"));
const ELLIPSOIDS = { GRS80, WGS84, bessel: BESSEL_1841, intl: { a: 6378388, f: 1 / 297 } };

export const parameterSet = (id) => reference.parameterSets.find((set) => set.id === id);

function wordsOf(text) {
  const pairs = [...text.matchAll(/\+(\w+)(?:=(\S+))?/g)];
  return Object.fromEntries(pairs.map(([, key, value = "1"]) => [key, Number.isNaN(+value) ? value : +value]));
}

export function helmertParameters(definition) {
  const words = wordsOf(parameterSet(definition)?.proj ?? definition);
  const vector = (prefix) => ["x", "y", "z"].map((axis) => words[prefix + axis] ?? 0);
  const terms = (d) => ({ translation: vector(d), rotation: vector(`${d}r`), scale: words[`${d}s`] });
  return {
    ...terms(""),
    convention: words.convention?.replace("_", "-"),
    fullRotation: !!words.exact,
    ...(words.px && { pivot: vector("p") }),
    ...(words.t_epoch && { rates: terms("d"), referenceEpoch: words.t_epoch }),
  };
}

function stepOf(text) {
  const words = wordsOf(text);
  const ellipsoid = ELLIPSOIDS[words.ellps];
  const make = {
    cart: () => datums.geocentric(ellipsoid),
    helmert: () => datums.helmert(helmertParameters(text)),
    molobadekas: () => datums.helmert(helmertParameters(text)),
    geogoffset: () => datums.geographicOffset({ longitude: words.dlon, latitude: words.dlat, height: words.dh }),
    molodensky: () =>
      datums.molodensky({
        source: ellipsoid,
        target: { a: ellipsoid.a + words.da, f: ellipsoid.f + words.df },
        translation: [words.dx, words.dy, words.dz],
        abridged: !!words.abridged,
      }),
    topocentric: () =>
      datums.topocentric(
        ellipsoid,
        through(datums.geocentric(ellipsoid), [words.X_0, words.Y_0, words.Z_0], "inverse"),
      ),
    utm: () => createProjection(utm(words.zone), ellipsoid),
  };
  const operation = make[words.proj]();
  return words.inv
    ? { forward: (xyzt) => operation.inverse(xyzt), inverse: (xyzt) => operation.forward(xyzt) }
    : operation;
}

const utm = (zone) => ({
  method: "transverse-mercator",
  longitudeOfOrigin: 6 * zone - 183,
  scale: 0.9996,
  falseEasting: 500000,
});

const fromEd50 = (id) => ["+proj=cart +ellps=intl", parameterSet(id).proj, "+inv +proj=cart +ellps=WGS84"].map(stepOf);
const NAMED = {
  identity: () => [],
  "ed50-to-ed87-polynomial": () => [datums.polynomialShift(datums.NORTH_SEA_POLYNOMIAL)],
  "north-sea-formulae": () => [datums.polynomialShift(datums.NORTH_SEA_POLYNOMIAL), ...fromEd50("ed87-to-wgs84-sea")],
};

export function operationOf(definition) {
  const texts = definition.replace("+proj=pipeline +step", "").split(" +step ");
  const steps = texts.flatMap((text) => NAMED[text]?.() ?? (parameterSet(text) ? fromEd50(text) : stepOf(text)));
  return {
    forward: (xyzt) => steps.forEach((step) => step.forward(xyzt)),
    inverse: (xyzt) => steps.toReversed().forEach((step) => step.inverse(xyzt)),
  };
}

const UNITS = [
  [/^(d?lon|d?lat|pole|azimuth|majorAzimuth)/, "deg"],
  [/^velocity/, "m_per_yr"],
  [/^rate/, "mas_per_yr"],
];

/** Every expected key must be found, within the tolerance for its name or else for its unit. */
export function expectFigures(found, { expected, tolerance }) {
  for (const [key, value] of Object.entries(expected)) {
    const unit = UNITS.find(([pattern]) => pattern.test(key))?.[1] ?? "m";
    const [wanted, got] = [value, found[key]].map((figures) => [figures].flat(2));
    expect(got, key).toHaveLength(wanted.length);
    wanted.forEach((figure, k) => {
      const limit =
        key.startsWith("covariance") && tolerance.relativeToSigmas !== undefined
          ? tolerance.relativeToSigmas *
            Math.sqrt(
              value[Math.floor(k / value.length)][Math.floor(k / value.length)] *
                value[k % value.length][k % value.length],
            )
          : (tolerance[key] ?? tolerance[unit] ?? tolerance.abs ?? tolerance.relative * Math.abs(figure));
      expect(Math.abs(got[k] - figure), `${key}[${k}]`).toBeLessThanOrEqual(limit);
    });
  }
}
