import { dot, invert3, tabulate, transformVector, vector3, type Matrix } from "./matrix.js";

/** The two or three observation equations of one point. */
export interface PointEquations {
  readonly design: Matrix;
  readonly observed: readonly number[];
}

export interface Adjustment {
  readonly unknowns: number[];
  /** Observed minus fitted, by point. */
  readonly residuals: number[][];
  readonly sumOfSquares: number;
  readonly degreesOfFreedom: number;
  /** An orthonormal basis of the design's columns. */
  readonly basis: readonly (readonly number[])[];
}

/**
 * A column that adds less than this to the others is taken as dependent. The design's entries are about 1, so these are
 * points that leave a line or plane by under 1 cm in 100 m: their rounding would decide the result.
 */
const DEGENERATE = 1e-4;

/** Least squares with equal weights, by Gram-Schmidt applied twice; undefined if the points leave an unknown open. */
export function adjust(points: readonly PointEquations[]): Adjustment | undefined {
  const rows = points.flatMap((point) => point.design);
  const basis: number[][] = [];
  const project = (vector: number[]): number[] => {
    const parts = basis.map(() => 0);
    for (let k = 0; k < 2 * basis.length; k++) {
      const direction = basis[k % basis.length];
      const part = dot(direction, vector);
      parts[k % basis.length] += part;
      for (let i = 0; i < vector.length; i++) vector[i] -= part * direction[i];
    }
    return parts;
  };
  const triangle: number[][] = [];
  for (let k = 0; k < rows[0].length; k++) {
    const column = rows.map((row) => row[k]);
    const parts = project(column);
    const length = Math.sqrt(dot(column, column));
    if (!(length > DEGENERATE * Math.sqrt(points.length))) return undefined;
    triangle.push([...parts, length]);
    basis.push(column.map((entry) => entry / length));
  }
  const rest = points.flatMap((point) => point.observed);
  const unknowns = project(rest);
  for (let k = unknowns.length - 1; k >= 0; k--) {
    unknowns[k] /= triangle[k][k];
    for (let j = 0; j < k; j++) unknowns[j] -= triangle[k][j] * unknowns[k];
  }
  const size = points[0].observed.length;
  const residuals = points.map((_, k) => rest.slice(k * size, (k + 1) * size));
  return { unknowns, residuals, sumOfSquares: dot(rest, rest), degreesOfFreedom: rows.length - basis.length, basis };
}

/** The chance of flagging any point of a set that has only normal errors, in each round of the search. */
const FALSE_ALARM = 0.01;
const MAX_OUTLIERS = 50;

/**
 * The points that disagree with the others by more than chance and more than `floor`. The worst point is set aside and
 * the rest adjusted again, several times, so that one blunder cannot hide another; all up to the last that failed its
 * test are outliers. The test is the F test of the sum of squares that the point alone accounts for.
 */
export function findOutliers(points: readonly PointEquations[], floor: number): number[] {
  const kept = points.map((_, k) => k);
  const suspects: number[] = [];
  const size = points[0].observed.length;
  let confirmed = 0;
  while (suspects.length < Math.min(MAX_OUTLIERS, Math.max(1, Math.floor(points.length / 3)))) {
    const adjustment = adjust(kept.map((k) => points[k]));
    if (!adjustment || adjustment.degreesOfFreedom <= size) break;
    const shares = kept.map((_, k) => shareOf(adjustment, k, size));
    const worst = shares.reduce((best, share, k) => (share > shares[best] ? k : best), 0);
    const remaining = Math.max(0, 1 - shares[worst] / adjustment.sumOfSquares);
    const chance = betaDistribution(remaining, (adjustment.degreesOfFreedom - size) / 2, size / 2);
    if (shares[worst] > floor * floor && chance * kept.length < FALSE_ALARM) confirmed = suspects.length + 1;
    suspects.push(...kept.splice(worst, 1));
  }
  return suspects.slice(0, confirmed).sort((a, b) => a - b);
}

/** By how much the sum of squares falls without the point: rᵀ (I - H)⁻¹ r. Zero if the others cannot check it. */
function shareOf({ basis, residuals }: Adjustment, point: number, size: number): number {
  const leverage = (i: number, j: number): number =>
    basis.reduce((sum, direction) => sum + direction[point * size + i] * direction[point * size + j], 0);
  const inverse = invert3(tabulate(3, 3, (i, j) => (i === j ? 1 : 0) - (Math.max(i, j) < size ? leverage(i, j) : 0)));
  if (!inverse.every((row) => row.every((entry) => Math.abs(entry) < 1e10))) return 0;
  const residual = vector3((axis) => residuals[point][axis] ?? 0);
  return dot(residual, transformVector(inverse, residual));
}

/** The regularised incomplete beta function for b >= 1, to about 1 %: the midpoint rule after substituting u = tᵃ. */
function betaDistribution(x: number, a: number, b: number): number {
  const steps = 200;
  const integral = (end: number): number => {
    let sum = 0;
    for (let k = 0; k < steps; k++) sum += (1 - ((end * (k + 0.5)) / steps) ** (1 / a)) ** (b - 1);
    return (sum * end) / steps;
  };
  return integral(x ** a) / integral(1);
}
