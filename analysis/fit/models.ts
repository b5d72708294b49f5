// Each model's fit, as the parameters that people quote and as the options of a stage.
import { fitAffine, fitConformal, fitHelmert, fitSimilarity } from "../../src/geodesy/datums/fit.js";
import type { CommonPoint, Fit } from "../../src/geodesy/datums/fit.js";
import type { RotationConvention } from "../../src/geodesy/datums/helmert.js";
import type { Matrix } from "../../src/geodesy/datums/matrix.js";
import { rounded } from "../../src/geodesy/ground/factors.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import type { AffineOptions } from "../../transforms/affine.js";

export interface ModelFlags {
  readonly mirror?: boolean;
  readonly convention: RotationConvention;
}

export interface Solved {
  readonly fit: Fit;
  readonly parameters: Record<string, unknown>;
  readonly affine: AffineOptions;
  /** The `helmert` option of datum-shift. */
  readonly helmert?: Record<string, unknown>;
}

export interface Model {
  readonly title: string;
  readonly aliases: readonly string[];
  readonly dimensions: 2 | 3;
  /** The units of the parameters, where they are not those of the coordinates. */
  readonly units?: Readonly<Record<string, string>>;
  solve(points: readonly CommonPoint[], flags: ModelFlags): Solved;
}

// Enough digits for 0.01 mm at coordinates with a zone prefix.
const lengths = (values: readonly number[]): number[] => values.map((value) => rounded(value, 6));
const factors = (matrix: Matrix): Matrix => matrix.map((row) => row.map((entry) => rounded(entry, 14)));

function byMatrix(fit: Fit): Solved {
  const { matrix, translation, origin, conformal } = fit.affine;
  const affine = {
    ...(origin && { origin: lengths(origin) }),
    translation: lengths(translation),
    matrix: factors(matrix),
    ...(conformal && { conformal }),
  };
  return { fit, parameters: affine, affine };
}

export const MODELS = {
  similarity: {
    title: "Plane similarity, 4 parameters",
    aliases: ["4", "similarity-2d", "helmert-2d", "helmert-4"],
    dimensions: 2,
    units: { rotation: "degrees, counter-clockwise", scalePpm: "ppm" },
    solve(points, flags) {
      const fit = fitSimilarity(points, flags);
      const [rotation, scale] = [rounded(fit.rotation / DEGREE, 12), rounded(fit.scale, 14)];
      const terms = { translation: lengths(fit.affine.translation), rotation, scale };
      const parameters = { ...terms, scalePpm: rounded((scale - 1) * 1e6, 4), mirror: fit.mirror };
      return { fit, parameters, affine: { ...terms, ...(fit.mirror && { mirror: true }) } };
    },
  },
  affine: {
    title: "Plane affine transformation, 6 parameters",
    aliases: ["6", "affine-2d", "affine-6"],
    dimensions: 2,
    solve: (points) => byMatrix(fitAffine(points, 2)),
  },
  helmert: {
    title: "Helmert transformation, 7 parameters",
    aliases: ["7", "helmert-7", "helmert-3d", "similarity-3d"],
    dimensions: 3,
    units: { rotation: "arcseconds", scale: "ppm", centroidShift: "the Molodensky-Badekas translation" },
    solve(points, { convention }) {
      const fit = fitHelmert(points, convention);
      const { translation = [], rotation = [], scale = 0, fullRotation } = fit.parameters;
      const angles = rotation.map((angle) => rounded(angle, 8));
      const terms = {
        convention,
        translation: lengths(translation),
        rotation: angles,
        scale: rounded(scale, 7),
        ...(fullRotation && { fullRotation }),
      };
      const parameters = { ...terms, centroid: lengths(fit.centroid), centroidShift: lengths(fit.centroidShift) };
      return { ...byMatrix(fit), parameters, helmert: { ...terms, rotationUnit: "arcsec", scaleUnit: "ppm" } };
    },
  },
  conformal: {
    title: "Spatial conformal transformation, 10 parameters",
    aliases: ["10", "conformal-10"],
    dimensions: 3,
    solve: (points) => byMatrix(fitConformal(points)),
  },
  "affine-3d": {
    title: "Spatial affine transformation, 12 parameters",
    aliases: ["12", "affine-12"],
    dimensions: 3,
    solve: (points) => byMatrix(fitAffine(points, 3)),
  },
} satisfies Record<string, Model>;

export type ModelName = keyof typeof MODELS;
