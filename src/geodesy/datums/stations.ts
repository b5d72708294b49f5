// Positions, velocities and their covariances from one frame and epoch to another: Soler & Marshall 2002.
import { helmert, smallAngleMatrix, termsInSi, type HelmertParameters, type HelmertTerms } from "./helmert.js";
import {
  invert3,
  multiply,
  propagate,
  tabulate,
  transformVector,
  vector3,
  type Matrix,
  type Vector3,
} from "./matrix.js";

/** Geocentric, in metres and metres a year. */
export interface Station {
  readonly position: Vector3;
  readonly velocity: Vector3;
}

/** The standard deviations of Helmert parameters, in their units. */
export interface HelmertSigmas extends HelmertTerms {
  readonly rates?: HelmertTerms;
  /** 14 x 14, in the order tx, ty, tz, rx, ry, rz, s and then their rates. By default there are none. */
  readonly correlations?: Matrix;
}

export interface FrameChange {
  /** Without them the frame stays the same. */
  readonly parameters?: HelmertParameters;
  /** Runs the parameters backward. */
  readonly inverse?: boolean;
  readonly sigmas?: HelmertSigmas;
  /** Of the given positions. */
  readonly epoch: number;
  /** By default the epoch stays the same. */
  readonly toEpoch?: number;
}

/** Moves the station to `toEpoch` at its velocity, and then changes the frame of both (eq. 15 and 17). */
export function transformStation({ position, velocity }: Station, change: FrameChange): Station {
  const { parameters = {}, epoch, toEpoch = epoch } = change;
  const moved = vector3((axis) => position[axis] + velocity[axis] * yearsOf(change));
  // The path is straight to far below rounding, so a long difference is the derivative, and keeps the digits.
  const span = 100;
  const xyzt = new Float64Array(
    [0, -span / 2, span / 2].flatMap((years) => [
      ...moved.map((x, axis) => x + velocity[axis] * years),
      toEpoch + years,
    ]),
  );
  helmert(parameters)[change.inverse ? "inverse" : "forward"](xyzt);
  return {
    position: vector3((axis) => xyzt[axis]),
    velocity: vector3((axis) => (xyzt[8 + axis] - xyzt[4 + axis]) / span),
  };
}

/** A baseline is turned and scaled but not shifted (Soler & Snay 2004). */
export function transformBaseline(vector: Vector3, change: Omit<FrameChange, "sigmas" | "toEpoch">): Vector3 {
  return transformVector(linearPart(change).matrix, vector);
}

/**
 * The covariance after `transformStation`, by J C Jᵀ (eq. 24 and 38 to 60). Both matrices are 6n x 6n for n stations,
 * in the order x, y, z, vx, vy, vz of each in turn. The parameters' errors are common to all, and so correlate them.
 */
export function transformCovariance(stations: readonly Station[], covariance: Matrix, change: FrameChange): number[][] {
  const size = 6 * stations.length;
  if (covariance.length !== size || covariance.some((row) => row.length !== size)) {
    throw new RangeError(`The covariance of ${stations.length} stations must be ${size} x ${size}.`);
  }
  const jacobian = stationJacobian(change);
  // The whole Jacobian has this block along its diagonal and is zero elsewhere.
  const byBlocks = (matrix: Matrix): number[][] =>
    tabulate(size, size, (i, j) => {
      let sum = 0;
      for (let k = 0; k < 6; k++) sum += jacobian[j % 6][k] * matrix[j - (j % 6) + k][i];
      return sum;
    });
  const own = byBlocks(byBlocks(covariance));
  if (!change.sigmas) return own;
  const common = propagate(
    stations.flatMap((station) => parameterJacobian(station, change)),
    parameterCovariance(change.sigmas, change.parameters?.convention ?? "position-vector"),
  );
  return tabulate(size, size, (i, j) => own[i][j] + common[i][j]);
}

function yearsOf({ epoch, toEpoch }: FrameChange): number {
  return toEpoch === undefined || Object.is(toEpoch, epoch) ? 0 : toEpoch - epoch;
}

function yearsFromReference({ parameters, epoch, toEpoch = epoch }: FrameChange): number {
  return parameters?.referenceEpoch === undefined ? 0 : toEpoch - parameters.referenceEpoch;
}

/** The matrix (1 + s) R at the final epoch, and its change in a year. */
function linearPart(change: FrameChange): { matrix: Matrix; rate: Matrix } {
  const { parameters = {} } = change;
  const terms = termsInSi(parameters, parameters.convention);
  const rates = termsInSi(parameters.rates ?? {}, parameters.convention);
  const at = (years: number): Matrix => {
    const turn = smallAngleMatrix(vector3((axis) => terms[3 + axis] + years * rates[3 + axis]));
    const matrix = turn.map((row) => row.map((entry) => entry * (1 + terms[6] + years * rates[6])));
    return change.inverse ? invert3(matrix) : matrix;
  };
  const [matrix, later] = [at(yearsFromReference(change)), at(yearsFromReference(change) + 1)];
  return { matrix, rate: tabulate(3, 3, (i, j) => later[i][j] - matrix[i][j]) };
}

function stationJacobian(change: FrameChange): Matrix {
  const { matrix, rate } = linearPart(change);
  const frame = tabulate(6, 6, (i, j) => (i < 3 && j >= 3 ? 0 : (i >= 3 && j < 3 ? rate : matrix)[i % 3][j % 3]));
  const motion = tabulate(6, 6, (i, j) => (i === j ? 1 : j === i + 3 ? yearsOf(change) : 0));
  return multiply(frame, motion);
}

/** By the 14 parameters in SI units, to first order. Running them backward only changes its sign, which cancels. */
function parameterJacobian({ position, velocity }: Station, change: FrameChange): Matrix {
  const pivot = change.parameters?.pivot ?? [0, 0, 0];
  const byTerms = ([x, y, z]: Vector3, shift: number): Matrix => [
    [shift, 0, 0, 0, z, -y, x],
    [0, shift, 0, -z, 0, x, y],
    [0, 0, shift, y, -x, 0, z],
  ];
  const ofPosition = byTerms(
    vector3((axis) => position[axis] + velocity[axis] * yearsOf(change) - pivot[axis]),
    1,
  );
  const ofVelocity = byTerms(velocity, 0);
  const years = yearsFromReference(change);
  return [
    ...ofPosition.map((row) => [...row, ...row.map((entry) => entry * years)]),
    ...ofVelocity.map((row, axis) => [...row, ...row.map((entry, k) => entry * years + ofPosition[axis][k])]),
  ];
}

/** The sigmas of coordinate-frame rotations come out negative, which gives their correlations the right sign. */
function parameterCovariance(sigmas: HelmertSigmas, convention: HelmertParameters["convention"]): Matrix {
  const si = [...termsInSi(sigmas, convention), ...termsInSi(sigmas.rates ?? {}, convention)];
  return tabulate(14, 14, (i, j) => si[i] * si[j] * (i === j ? 1 : (sigmas.correlations?.[i][j] ?? 0)));
}
