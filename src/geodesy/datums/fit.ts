// Transformations from points known in two systems, by least squares with equal weights (Bretterbauer & Weber 2003,
// chapters 2 and 5). The equations are set up about the centroids and scaled, so large coordinates cost no digits.
import type { AffineParameters } from "./affine.js";
import { smallAngleMatrix, termsFromSi, type HelmertParameters, type RotationConvention } from "./helmert.js";
import { adjust, findOutliers, type Adjustment, type PointEquations } from "./least-squares.js";
import { dot, multiply, tabulate, vector3, type Matrix, type Vector3 } from "./matrix.js";
import { anglesOf, roughRotation, rotationMatrix } from "./rotations.js";

export interface CommonPoint {
  readonly source: readonly number[];
  readonly target: readonly number[];
}

export interface Fit {
  /** For `affine`. */
  readonly affine: AffineParameters & { readonly translation: readonly number[] };
  /** The centroid of the source points, and how far the centroid of the target points lies from it. */
  readonly centroid: number[];
  readonly centroidShift: number[];
  /** Target minus transformed source, by point. */
  readonly residuals: number[][];
  readonly degreesOfFreedom: number;
  /** The standard deviation of one coordinate; null where there are only just enough points. */
  readonly sigma: number | null;
  /** The indexes of the points that do not agree with the others. They are part of the fit all the same. */
  readonly outliers: number[];
}

export interface SimilarityFit extends Fit {
  readonly scale: number;
  /** Counter-clockwise, in radians. */
  readonly rotation: number;
  /** Whether x and y are swapped first. */
  readonly mirror: boolean;
}

export interface HelmertFit extends Fit {
  /** About the geocentre. */
  readonly parameters: HelmertParameters;
}

interface Model {
  readonly dimensions: 2 | 3;
  readonly minimum: number;
  /** For the error message: how the points lie when there are enough of them, but they do not determine the result. */
  readonly degenerate: string;
  /** The equations of a point, without the columns of the translation. */
  design(point: readonly number[]): Matrix;
}

const spatialSimilarity = ([x, y, z]: readonly number[]): Matrix => [
  [0, z, -y, x],
  [-z, 0, x, y],
  [y, -x, 0, z],
];
const general = (point: readonly number[]): Matrix =>
  tabulate(point.length, point.length ** 2, (i, j) =>
    Math.floor(j / point.length) === i ? point[j % point.length] : 0,
  );

const SIMILARITY: Model = {
  dimensions: 2,
  minimum: 2,
  degenerate: "coincide",
  design: ([x, y]) => [
    [x, -y],
    [y, x],
  ],
};
const PLANE_AFFINE: Model = { dimensions: 2, minimum: 3, degenerate: "lie on one line", design: general };
const SPATIAL_AFFINE: Model = { dimensions: 3, minimum: 4, degenerate: "lie in one plane", design: general };
const HELMERT: Model = { dimensions: 3, minimum: 3, degenerate: "lie on one line", design: spatialSimilarity };
const CONFORMAL: Model = {
  dimensions: 3,
  minimum: 4,
  degenerate: "lie on one line or circle",
  design: (p) =>
    spatialSimilarity(p).map((row, i) => [...row, ...p.map((x, j) => (i === j ? dot(p, p) : 0) - 2 * p[i] * x)]),
};

/** In the coordinates' unit: a smaller disagreement is rounding, however well the other points agree. */
const OUTLIER_FLOOR = 1e-3;
/** In radians. Beyond it the small-angle matrix is no rotation to within half a part per million. */
const SMALL_ANGLE = 1e-3;

function centred(
  points: readonly (readonly number[])[],
  dimensions: number,
): { centre: number[]; offsets: number[][] } {
  const first = points[0].slice(0, dimensions);
  const centre = first.map((x, axis) => x + points.reduce((sum, point) => sum + point[axis] - x, 0) / points.length);
  return { centre, offsets: points.map((point) => centre.map((x, axis) => point[axis] - x)) };
}

function radiusOf(offsets: Matrix): number {
  return Math.sqrt(offsets.reduce((sum, offset) => sum + dot(offset, offset), 0) / offsets.length);
}

/** One model's equations for one set of points, whose sources may be turned by a known matrix first. */
class Solution {
  readonly source: ReturnType<typeof centred>;
  readonly target: ReturnType<typeof centred>;
  readonly radius: number;
  readonly adjustment: Adjustment;
  /** The unknowns that follow the translation, as factors of the source's offsets. */
  readonly terms: number[];
  private readonly equations: PointEquations[];

  constructor(model: Model, points: readonly CommonPoint[], turn?: Matrix) {
    const { dimensions, minimum } = model;
    if (points.length < minimum)
      throw new RangeError(`The model needs ${minimum} points or more, and has ${points.length}.`);
    const usable = (point: readonly number[]): boolean => point.length >= dimensions && point.every(Number.isFinite);
    if (!points.every(({ source, target }) => usable(source) && usable(target))) {
      throw new RangeError(`The model needs ${dimensions} coordinates of each point in both systems.`);
    }
    this.source = centred(
      points.map((point) => point.source),
      dimensions,
    );
    this.target = centred(
      points.map((point) => point.target),
      dimensions,
    );
    this.radius = radiusOf(this.source.offsets);
    this.equations = equationsOf(
      model,
      this.source.offsets.map((offset) => turn?.map((row) => dot(row, offset)) ?? offset),
      this.target.offsets,
    );
    const adjustment = adjust(this.equations);
    // The way back must be determined too, or the result has no inverse.
    if (!adjustment || !adjust(equationsOf(model, this.target.offsets, this.source.offsets))) {
      throw new RangeError(`The ${adjustment ? "target" : "source"} points ${model.degenerate}, or nearly so.`);
    }
    this.adjustment = adjustment;
    this.terms = adjustment.unknowns.slice(dimensions).map((unknown) => unknown / this.radius);
  }

  /** The fit whose linear part is `matrix`, with its translation about the origin of the coordinates. */
  fit(matrix: Matrix): Fit {
    const { residuals, degreesOfFreedom, sumOfSquares } = this.adjustment;
    const [from, to] = [this.source.centre, this.target.centre];
    return {
      affine: { matrix, translation: to.map((x, axis) => x - dot(matrix[axis], from)) },
      centroid: from,
      centroidShift: to.map((x, axis) => x - from[axis]),
      residuals,
      degreesOfFreedom,
      sigma: degreesOfFreedom > 0 ? Math.sqrt(sumOfSquares / degreesOfFreedom) : null,
      outliers: findOutliers(this.equations, OUTLIER_FLOOR),
    };
  }
}

function equationsOf(model: Model, from: Matrix, to: Matrix): PointEquations[] {
  const radius = radiusOf(from);
  return from.map((offset, k) => ({
    design: model
      .design(offset.map((x) => x / radius))
      .map((row, i) => [...offset.map((_, j) => (i === j ? 1 : 0)), ...row]),
    observed: to[k],
  }));
}

const SWAP = [
  [0, 1],
  [1, 0],
];

/**
 * Two shifts, a rotation and a scale. Unless `mirror` is given, the axes are taken as mirrored where that leaves
 * clearly smaller residuals, which takes three points that are not on a line. All fits throw a RangeError if the points
 * are too few or degenerate.
 */
export function fitSimilarity(points: readonly CommonPoint[], options: { mirror?: boolean } = {}): SimilarityFit {
  const [plain, mirrored] = [new Solution(SIMILARITY, points), new Solution(SIMILARITY, points, SWAP)];
  const rounding = points.length * (1e-4 * radiusOf(plain.target.offsets)) ** 2;
  const mirror = options.mirror ?? 25 * mirrored.adjustment.sumOfSquares + rounding < plain.adjustment.sumOfSquares;
  const solution = mirror ? mirrored : plain;
  const [a, b] = solution.terms;
  const matrix = [
    [a, -b],
    [b, a],
  ];
  return {
    ...solution.fit(mirror ? multiply(matrix, SWAP) : matrix),
    scale: Math.hypot(a, b),
    rotation: Math.atan2(b, a),
    mirror,
  };
}

/** Six parameters in the plane, or twelve in space. */
export function fitAffine(points: readonly CommonPoint[], dimensions: 2 | 3): Fit {
  const solution = new Solution(dimensions === 2 ? PLANE_AFFINE : SPATIAL_AFFINE, points);
  return solution.fit(tabulate(dimensions, dimensions, (i, j) => solution.terms[i * dimensions + j]));
}

/** The rotation and scale of the spatial similarity's terms, which are (1 + s) times the angles, and then 1 + s. */
function anglesAndScale(terms: readonly number[]): [Vector3, number] {
  return [vector3((axis) => terms[axis] / terms[3]), terms[3]];
}

function scaled(matrix: Matrix, scale: number): Matrix {
  return matrix.map((row) => row.map((entry) => entry * scale));
}

/** Seven parameters. Rotations of more than 0.001 radians are solved with the full matrix, and marked `fullRotation`. */
export function fitHelmert(points: readonly CommonPoint[], convention: RotationConvention): HelmertFit {
  let solution = new Solution(HELMERT, points);
  let [angles, scale] = anglesAndScale(solution.terms);
  let turn: Matrix = smallAngleMatrix(angles);
  const fullRotation = !(Math.hypot(...angles) <= SMALL_ANGLE && Math.abs(scale - 1) < 0.01);
  if (fullRotation) {
    turn = roughRotation(solution.source.offsets, solution.target.offsets);
    for (let pass = 0, step = 1; pass < 100 && step > 1e-14; pass++) {
      solution = new Solution(HELMERT, points, turn);
      [angles, scale] = anglesAndScale(solution.terms);
      turn = multiply(rotationMatrix(angles, "position-vector"), turn);
      step = Math.hypot(...angles);
    }
    angles = anglesOf(turn, convention);
  }
  const fit = solution.fit(scaled(turn, scale));
  const terms = termsFromSi([...fit.affine.translation, ...angles, scale - 1], convention);
  return { ...fit, parameters: { ...terms, convention, ...(fullRotation && { fullRotation }) } };
}

/** Grafarend's ten-parameter conformal model, which is meant for small rotations. It is given about the centroid. */
export function fitConformal(points: readonly CommonPoint[]): Fit {
  const solution = new Solution(CONFORMAL, points);
  const [angles, scale] = anglesAndScale(solution.terms);
  const fit = solution.fit(scaled(smallAngleMatrix(angles), scale));
  const translation = solution.target.centre.map((x, axis) => x + solution.adjustment.unknowns[axis]);
  const conformal = vector3((axis) => solution.terms[4 + axis] / solution.radius);
  return { ...fit, affine: { matrix: fit.affine.matrix, origin: fit.centroid, translation, conformal } };
}
