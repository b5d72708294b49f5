import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as datums from "../../../src/geodesy/datums/index.js";
import { diagonal } from "../../../src/geodesy/datums/matrix.js";
import { BESSEL_1841, GRS80 } from "../../../src/geodesy/ellipsoid.js";
import { distance, inRadians, metresApart, shifted, through } from "../../support/points.js";
import { helmertParameters } from "./definitions.js";

const between = (min, max) => fc.double({ min, max, noNaN: true });
const triple = (limit) => fc.tuple(between(-limit, limit), between(-limit, limit), between(-limit, limit));
const cartesian = datums.geocentric(GRS80);
const POINT = [4278160.287, 831590.119, 4642349.872];

test("geocentric coordinates return to 0.001 mm from the poles, the mantle and orbit", () => {
  const height = fc.oneof(between(-2e4, 2e4), between(-3e6, 4e8));
  const property = fc.property(between(-180, 180), between(-90, 90), height, (...point) => {
    const xyz = through(cartesian, inRadians(point));
    expect(distance(through(cartesian, through(cartesian, xyz, "inverse")), xyz)).toBeLessThan(1e-6);
  });
  fc.assert(property, { numRuns: 1000 });
});

test("the geocentre and a latitude past the pole have no counterpart", () => {
  expect(through(cartesian, [0, 0, 0], "inverse").slice(0, 2)).toEqual([NaN, NaN]);
  expect(through(cartesian, [0, 1.6]).slice(0, 2)).toEqual([NaN, NaN]);
});

describe("helmert", () => {
  const terms = fc.record({ translation: triple(600), rotation: triple(10), scale: between(-20, 20) });
  const convention = fc.constantFrom("position-vector", "coordinate-frame");

  test("with all 14 parameters and a pivot, equals the 7 of each point's own epoch, and inverts exactly", () => {
    const property = fc.property(terms, terms, convention, triple(6e6), (fixed, rates, convention, pivot) => {
      const operation = datums.helmert({ ...fixed, rates, convention, pivot, referenceEpoch: 2010 });
      const epochs = [2020.5, 1995, 2020.5, 2010];
      const xyzt = new Float64Array(epochs.flatMap((epoch) => [...POINT, epoch]));
      operation.forward(xyzt);
      epochs.forEach((epoch, k) => {
        const at = (key) => fixed[key].map((term, axis) => term + (epoch - 2010) * rates[key][axis]);
        const scale = fixed.scale + (epoch - 2010) * rates.scale;
        const seven = datums.helmert({
          translation: at("translation"),
          rotation: at("rotation"),
          scale,
          convention,
          pivot,
        });
        const found = [...xyzt.subarray(4 * k, 4 * k + 3)];
        expect(distance(found, through(seven, POINT))).toBeLessThan(1e-7);
        expect(distance(through(seven, found, "inverse"), POINT)).toBeLessThan(1e-7);
        expect(distance(through(operation, [...found, epoch], "inverse"), POINT)).toBeLessThan(1e-7);
      });
    });
    fc.assert(property);
  });

  test("gives NaN for a point without the epoch that its rates need", () => {
    expect(through(datums.helmert(helmertParameters("itrf2000-to-nad83-cors96")), POINT)).toEqual([NaN, NaN, NaN]);
  });

  test("refuses a rotation without its convention, and rates without their epoch", () => {
    expect(() => datums.helmert({ rotation: [0, 0, 1] })).toThrow(/convention/);
    expect(() => datums.helmert({ rates: { scale: 1 } })).toThrow(/referenceEpoch/);
  });

  test("sets of different reference epochs add up to what they do in turn", () => {
    const steps = ["igs-itrf2000-to-itrf97", "itrf97-to-itrf96-igs"].map(helmertParameters);
    const inTurn = steps.reduce((point, step) => through(datums.helmert(step), [...point, 2020]), POINT);
    expect(distance(through(datums.helmert(datums.composeHelmert(steps)), [...POINT, 2020]), inTurn)).toBeLessThan(
      1e-6,
    );
  });
});

const MOLODENSKY = { source: BESSEL_1841, target: GRS80, translation: [598, 74, 418] };
test.each([
  ["standard Molodensky", datums.molodensky(MOLODENSKY)],
  ["abridged Molodensky", datums.molodensky({ ...MOLODENSKY, abridged: true })],
  ["offsets", datums.geographicOffset({ longitude: -6, latitude: 2, height: 40 })],
  ["the North Sea polynomial", datums.polynomialShift(datums.NORTH_SEA_POLYNOMIAL)],
])("the inverse of %s is exact", (_name, operation) => {
  const property = fc.property(between(-5, 12), between(50, 70), between(-3000, 3000), (...point) => {
    expect(metresApart(shifted(operation, shifted(operation, point), "inverse"), point)).toBeLessThan(1e-6);
  });
  fc.assert(property);
});

test("the North Sea polynomial is refused far from the North Sea", () => {
  expect(shifted(datums.polynomialShift(datums.NORTH_SEA_POLYNOMIAL), [30, 38])[0]).toBeNaN();
});

test("a station and its covariance come back from the target frame and epoch", () => {
  const station = { position: POINT, velocity: [-0.014, 0.018, 0.011] };
  const covariance = diagonal([4e-6, 9e-6, 16e-6, 1e-7, 2e-7, 3e-7]);
  const there = { parameters: helmertParameters("itrf2000-to-nad83-cors96"), epoch: 2000, toEpoch: 2020 };
  const back = { ...there, inverse: true, epoch: 2020, toEpoch: 2000 };
  const moved = datums.transformStation(station, there);
  expect(distance(datums.transformStation(moved, back).position, POINT)).toBeLessThan(1e-7);
  const returned = datums.transformCovariance([moved], datums.transformCovariance([station], covariance, there), back);
  // A straight path in one frame curves in the other, by the 1e-7 radians that the frames turn in these years.
  expect(distance(returned.flat(), covariance.flat()) / Math.hypot(...covariance.flat())).toBeLessThan(1e-7);
});

test("the cubic for the 95 % radius holds to 0.2 % for every shape of ellipse", () => {
  for (let ratio = 0; ratio <= 1; ratio += 0.125) {
    const accuracy = datums.accuracyOf(diagonal([1, ratio ** 2, 1]));
    expect(Math.abs(accuracy.horizontal95 / datums.confidenceRadius(accuracy, 0.95) - 1)).toBeLessThan(0.002);
  }
});

describe("parseEpoch", () => {
  test.each([
    [2021.5, 2021.5],
    [" 2021,5 ", 2021.5],
    ["2010", 2010],
    ["2020-07-02", 2020.5],
    ["20200702", 2020.5],
    ["02.07.2020", 2020.5],
    ["2. 7. 2020", 2020.5],
    ["2020/07/02", 2020.5],
    ["2.7.2021 6:30 -05:30", 2021.5],
    ["20210702T140000+0200", 2021.5],
    ["2021-07-02T12:00:00Z", 2021.5],
    ["2021-07-02 14:00+02:00", 2021.5],
    ["2021-07-02T06:30:00.000-0530", 2021.5],
  ])("reads %j", (text, year) => expect(datums.parseEpoch(text)).toBeCloseTo(year, 10));

  test.each([
    "",
    "soon",
    0,
    9999,
    44197,
    "2021-02-29",
    "2021-13-01",
    "01/02/2021",
    "14.03.20",
    "03.14.2020",
    "30.02.2020",
    "2021-01-01T25:00",
    NaN,
  ])("refuses %j", (text) => expect(datums.parseEpoch(text)).toBeNaN());
});
