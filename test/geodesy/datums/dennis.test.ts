import { expect, test } from "vitest";
import * as datums from "../../../src/geodesy/datums/index.js";
import { GRS80 } from "../../../src/geodesy/ellipsoid.js";
import { DEGREE } from "../../../src/geodesy/operation.js";
import { inDegrees, inRadians, through } from "../../support/points.js";
import { expectFigures, helmertParameters, operationOf, reference } from "./definitions.js";

const FOOT = 0.3048;
const inMetres = (feet) => feet.map((length) => length * FOOT);
const inFeet = (metres) => metres.map((length) => length / FOOT);
const cartesian = datums.geocentric(GRS80);

function accuracy({ definition, input }) {
  if (input.scalars) {
    return {
      confidence_percent: input.scalars.map((scale) => 100 * datums.confidenceOf(scale, definition.dimensions)),
    };
  }
  const { sd_east_cm: east, sd_north_cm: north, sd_h_cm: up } = input;
  const mixed = input.correlation_ne * east * north;
  const found = datums.accuracyOf([
    [east ** 2, mixed, 0],
    [mixed, north ** 2, 0],
    [0, 0, up ** 2],
  ]);
  return {
    covariance_cm2: ((found.semiMajor ** 2 - found.semiMinor ** 2) * Math.sin(2 * found.azimuth)) / 2,
    ellipse_axes_cm: [found.semiMajor, found.semiMinor],
    major_axis_ccw_from_east: 90 - found.azimuth / DEGREE,
    height_50_95_99_cm: [0.5, 0.95, 0.99].map((probability) => found.sigmaUp * datums.confidenceScale(probability, 1)),
    height_95_cm: found.vertical95,
    horizontal_95_cm: found.horizontal95,
    horizontal_50_cm: datums.confidenceRadius(found, 0.5),
    horizontal_99_cm: datums.confidenceRadius(found, 0.99),
    cep95_cm: (datums.confidenceScale(0.95, 2) * (east + north)) / 2,
    sep95_cm: (datums.confidenceScale(0.95, 3) * (east + north + up)) / 3,
  };
}

const KINDS = {
  accuracy,
  geocentric({ input }) {
    const xyz = through(cartesian, inRadians([input.lon, input.lat, input.h ?? input.h_ift * FOOT]));
    const end = xyz.map((x, axis) => x + FOOT * input.vector_ift?.[axis]);
    const [lon, lat, h] = inDegrees(through(cartesian, end, "inverse"));
    return { xyz, base_xyz_ift: inFeet(xyz), end_xyz_ift: inFeet(end), lon, lat, h_ift: h / FOOT };
  },
  topocentric({ input: { origin, vector_ift } }) {
    const [east, north, up] = datums.toEastNorthUp(vector_ift, origin.lon * DEGREE, origin.lat * DEGREE);
    return { east_ift: east, north_ift: north, up_ift: up, horizontal_ift: Math.hypot(east, north) };
  },
  velocity({ definition, input: { lon, lat, xyz, velocity_xyz_m_per_yr: velocity } }) {
    if (!xyz) return { velocity_enu_m_per_yr: datums.toEastNorthUp(velocity, lon * DEGREE, lat * DEGREE) };
    const change = { parameters: helmertParameters(definition), epoch: 2005 };
    return { velocity_xyz_m_per_yr: datums.transformStation({ position: xyz, velocity }, change).velocity };
  },
  helmert({ definition, input }) {
    const start = inMetres(input.xyz_ift);
    const end = inFeet(through(operationOf(definition), [...start, input.epoch]));
    const shift = end.map((x, axis) => x - input.xyz_ift[axis]);
    const [east, north, up] = datums.toEastNorthUp(shift, ...through(cartesian, start, "inverse"));
    return { xyz_ift: end, shift_north_east_up_ift: [north, east, up] };
  },
  "epoch-shift"({ definition, input: { xyz, epoch, target_epoch: toEpoch, ...velocities } }) {
    const { source_frame_velocity_m_per_yr: before, target_frame_velocity_m_per_yr: after } = velocities;
    const { position } = before
      ? datums.transformStation(
          { position: xyz, velocity: before },
          { parameters: helmertParameters(definition), epoch, toEpoch },
        )
      : datums.transformStation(
          { position: through(operationOf(definition), [...xyz, epoch]), velocity: after },
          { epoch, toEpoch },
        );
    return { xyz: position };
  },
  "geoid-height"({ input }) {
    const h = datums.ellipsoidalHeight(input.H, input.geoid_height);
    return { h, h_ift: h / FOOT, h_sft: (h * 3937) / 1200 };
  },
  "dynamic-height"({ input }) {
    const number = datums.geopotentialNumber(input.H, input.gravity_mgal * 1e-5);
    return {
      dynamic_height: datums.dynamicHeight(number),
      geopotential_m2_per_s2: number,
      geopotential_ift2_per_s2: number / FOOT ** 2,
    };
  },
  levelling({ definition, input }) {
    const [startHeight, startGravity, endGravity, difference] = inMetres([
      input.H_a_ift,
      input.gravity_a_ift_per_s2,
      input.gravity_b_ift_per_s2,
      input.levelled_difference_ift,
    ]);
    const corrections = datums.levellingCorrections({ startHeight, startGravity, endGravity, difference });
    const number = input.dynamic_a_ift * FOOT * definition.gamma0_m_per_s2 + corrections.geopotentialDifference;
    return {
      geopotential_b_ift2_per_s2: number / FOOT ** 2,
      orthometric_correction_ift: corrections.orthometric / FOOT,
      dynamic_correction_ift: corrections.dynamic / FOOT,
      H_b_ift: datums.heightFromGeopotential(number, endGravity) / FOOT,
      dynamic_b_ift: input.dynamic_a_ift + (difference + corrections.dynamic) / FOOT,
    };
  },
};

test.each(reference.dennis)("$id", (given) => {
  expect.hasAssertions();
  expectFigures(KINDS[given.kind](given), given);
});
