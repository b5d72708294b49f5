import { engineeringCrs } from "../src/crs/engineering.js";
import { crsLabel } from "../src/crs/format.js";
import type { Crs } from "../src/crs/model.js";
import { parseCrs } from "../src/crs/parse.js";
import { UsageError } from "../src/features/errors.js";
import { firstVertex, HAS_Z } from "../src/features/geometries.js";
import { deriveLayer } from "../src/features/layer.js";
import { builtInStage, type Apply, type PlanContext } from "../src/features/stage.js";
import { affine, similarityMatrix, type AffineParameters } from "../src/geodesy/datums/affine.js";
import { invert3, tabulate, type Matrix, type Vector3 } from "../src/geodesy/datums/matrix.js";
import { DEGREE, STRIDE } from "../src/geodesy/operation.js";
import { LENGTH_UNITS, UNIT_NAMES, type UnitName } from "../src/ground/units.js";

export interface AffineOptions {
  translation?: readonly number[];
  origin?: readonly number[];
  rotation?: number;
  scale?: number;
  mirror?: boolean;
  matrix?: Matrix;
  conformal?: Vector3;
  zScale?: number;
  inverse?: boolean;
  to?: string | number;
  name?: string;
  unit?: UnitName;
}

interface Params {
  readonly parameters: AffineParameters;
  readonly inverse: boolean;
  /** Whether x and y depend on Z, and whether Z changes. */
  readonly needsZ: boolean;
  readonly changesZ: boolean;
}

export const stage = builtInStage<AffineOptions, Params>({
  name: "affine",
  summary: "Shift, turn, scale or mirror coordinates, between site, CAD or BIM systems and official ones.",
  curves: "moves",
  suitsDocuments: () => true,
  options(zod) {
    const point = zod.array(zod.number()).min(2).max(3);
    return zod
      .strictObject({
        translation: point.describe("Where `origin` lands: x, y and perhaps z."),
        origin: point.describe("The source point about which rotation and scale act. Default: 0, 0."),
        rotation: zod.number().describe("In degrees, counter-clockwise."),
        scale: zod.number().positive().describe("Target length over source length, in the plane."),
        mirror: zod.boolean().describe("Swap x and y first, for a left-handed system such as x north and y east."),
        matrix: zod.array(point).min(2).max(3).describe("2 x 2 or 3 x 3, by rows, in place of rotation and scale."),
        conformal: zod
          .tuple([zod.number(), zod.number(), zod.number()])
          .describe("The second-order terms of the 10-parameter model."),
        zScale: zod.number().describe("Multiplies Z, in a plane model. Default: 1."),
        inverse: zod.boolean().describe("Run the transformation backward, exactly."),
        to: zod.union([zod.string(), zod.number()]).describe("The CRS that results. Default: a local system."),
        name: zod.string().describe("The name of the local system that results."),
        unit: zod.enum(UNIT_NAMES).describe("The unit of the local system that results. Default: the input's."),
      })
      .partial();
  },
  plan(options, context) {
    const { translation = [], origin = [], conformal, inverse = false } = options;
    const matrix = matrixOf(options);
    const needsZ = !!conformal || matrix[0][2] !== 0 || matrix[1][2] !== 0;
    const changesZ =
      needsZ || matrix[2].some((entry, axis) => entry !== +(axis === 2)) || (translation[2] ?? 0) !== (origin[2] ?? 0);
    const crs = resultingCrs(options, context);
    const name = `${options.matrix ? "Affine" : "Similarity"} transformation${inverse ? ", inverted," : ""} to ${crsLabel(crs)}`;
    return {
      layer: deriveLayer(context.layer, { xy: true, z: changesZ }, { crs }),
      params: { parameters: { matrix, translation, origin, conformal }, inverse, needsZ, changesZ },
      operations: [{ code: null, name, accuracy: null }],
    };
  },
  start,
});

function misuse(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-affine", reason, remedy });
}

function matrixOf({ matrix, rotation, scale, mirror, zScale, translation, origin }: AffineOptions): Matrix {
  const isSimilarity = (rotation ?? scale ?? mirror) !== undefined;
  if (!(matrix ?? translation ?? origin ?? zScale) && !isSimilarity) {
    throw misuse(
      "The stage has no parameters.",
      "Give translation, rotation and scale, or a matrix; `datumflow fit` finds them.",
    );
  }
  if (matrix && (isSimilarity || (matrix.length === 3 && zScale !== undefined))) {
    throw misuse("A matrix already holds rotation, scale and mirroring.", "Give either the matrix or those.");
  }
  if (matrix?.some((row) => row.length !== matrix.length)) {
    throw misuse("The matrix is neither 2 x 2 nor 3 x 3.", 'Put the shifts in "translation".');
  }
  const given = matrix ?? similarityMatrix(scale ?? 1, (rotation ?? 0) * DEGREE, mirror);
  const full = tabulate(3, 3, (i, j) => given[i]?.[j] ?? (i === j ? (zScale ?? 1) : 0));
  if (!(Math.hypot(...full.flat()) * Math.hypot(...invert3(full).flat()) < 1e12)) {
    throw misuse("The matrix is singular: it would flatten the data.", "Check its entries.");
  }
  return full;
}

function resultingCrs({ to, name, unit }: AffineOptions, { layer, baseDir, warn }: PlanContext): Crs {
  if (to === undefined) {
    const own = layer.crs?.kind === "geographic" ? undefined : layer.crs?.unit;
    return engineeringCrs(name ?? "Local site system", unit ? LENGTH_UNITS[unit] : own);
  }
  if ((name ?? unit) !== undefined)
    throw misuse('"name" and "unit" describe a local system.', 'Leave them out beside "to".');
  return parseCrs(String(to), { baseDir, warn });
}

const NO_Z = {
  code: "missing-z",
  reason: "The spatial transformation needs Z, and a vertex has none.",
  remedy: "Give the points heights (in CSV, name the column with --z), or use a plane model.",
};
const NO_RESULT = {
  code: "out-of-range",
  reason: "The transformation has no result for a vertex.",
  remedy: "Check that the point lies near those from which the parameters were found.",
};

function start({ parameters, inverse, needsZ, changesZ }: Params): Apply {
  const operation = affine(parameters);
  let buffer = new Float64Array(0);
  return ({ geometries, rows }, ledger) => {
    const { xy, z, count, dimensions } = geometries;
    const vertices = xy.length / 2;
    if (buffer.length < STRIDE * vertices) buffer = new Float64Array(2 * STRIDE * vertices);
    const xyzt = buffer.subarray(0, STRIDE * vertices);
    for (let vertex = 0; vertex < vertices; vertex++) {
      xyzt[STRIDE * vertex] = xy[2 * vertex];
      xyzt[STRIDE * vertex + 1] = xy[2 * vertex + 1];
      xyzt[STRIDE * vertex + 2] = z?.[vertex] || 0;
    }
    operation[inverse ? "inverse" : "forward"](xyzt);
    for (let feature = 0, vertex = 0; feature < count; feature++) {
      for (const end = firstVertex(geometries, feature + 1); vertex < end; vertex++) {
        xy[2 * vertex] = xyzt[STRIDE * vertex];
        xy[2 * vertex + 1] = xyzt[STRIDE * vertex + 1];
        const hasZ = z !== null && (dimensions[feature] & HAS_Z) !== 0 && !Number.isNaN(z[vertex]);
        if (hasZ && changesZ) z[vertex] = xyzt[STRIDE * vertex + 2];
        if (needsZ && !hasZ) ledger.reject(rows[feature], NO_Z);
        if (!Number.isFinite(xy[2 * vertex] + xy[2 * vertex + 1] + xyzt[STRIDE * vertex + 2]))
          ledger.reject(rows[feature], NO_RESULT);
      }
    }
    return undefined;
  };
}
