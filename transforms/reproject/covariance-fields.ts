// The ways in which a feature can state its uncertainty, all read as one geocentric 6 x 6 covariance.
import type { z } from "zod";
import { valueOf, type Batch } from "../../src/features/batch.js";
import { UsageError, type Problem } from "../../src/features/errors.js";
import type { PlanContext, Zod } from "../../src/features/stage.js";
import { valueNumber, valueText, type DecimalMark } from "../../src/features/values.js";
import { diagonal, propagate, tabulate, type Matrix } from "../../src/geodesy/datums/matrix.js";
import { horizonMatrix } from "../../src/geodesy/datums/topocentric.js";
import { requireFields } from "../../src/formats/known-fields.js";
import { numberReader } from "./number-fields.js";

/** A field's name, or a number that holds for all features. */
type Source = string | number;
type Sigmas = Record<"east" | "north" | "up", Source>;

export interface CovarianceOption {
  sigmas?: Sigmas;
  velocitySigmas?: Sigmas;
  covariance?: { axes: "geocentric" | "east-north-up"; fields?: Source[]; field?: string };
}

export function covarianceShape(zod: Zod): {
  [Key in keyof CovarianceOption]-?: z.ZodOptional<z.ZodType<Required<CovarianceOption>[Key]>>;
} {
  const source = zod.union([zod.string(), zod.number()]);
  const along = (direction: string): typeof source => source.describe(`${direction}: a field's name, or a number.`);
  const sigmas = zod.strictObject({ east: along("East"), north: along("North"), up: along("Up") });
  return {
    sigmas: sigmas.optional().describe("The standard deviations of the position, in metres."),
    velocitySigmas: sigmas.optional().describe("The standard deviations of the velocity, in metres a year."),
    covariance: zod
      .strictObject({
        axes: zod.enum(["geocentric", "east-north-up"]).describe("The axes of the matrix."),
        fields: zod.array(source).optional().describe("Its entries row by row: the upper triangle, or all."),
        field: zod.string().optional().describe("One field that holds the entries, as an array or a list in text."),
      })
      .optional()
      .describe("A 3 x 3 covariance of the position, or 6 x 6 of position and velocity, in metres and years."),
  };
}

export interface CovarianceParams extends CovarianceOption {
  /** Of position and velocity, zero where none is given. */
  readonly sigmaSources: readonly Source[];
}

/** The size of the matrix that has this many entries, whole or as a triangle. */
const SIZES = new Map([
  [6, 3],
  [9, 3],
  [21, 6],
  [36, 6],
]);
const ENTRY_COUNTS = "A 3 x 3 matrix has 6 or 9 entries, and a 6 x 6 matrix 21 or 36.";

export async function planCovariance(
  { sigmas, velocitySigmas, covariance }: CovarianceOption,
  context: PlanContext,
): Promise<CovarianceParams> {
  const misuse = (reason: string, remedy: string): UsageError =>
    new UsageError({ code: "bad-uncertainty", reason, remedy });
  const { fields, field } = covariance ?? {};
  if (sigmas && covariance) throw misuse('"uncertainty" has both sigmas and a covariance.', "Keep one of them.");
  if (covariance && (fields === undefined) === (field === undefined)) {
    throw misuse('"covariance" needs either "fields" or "field".', "Name a field for each entry, or one for all.");
  }
  if (fields && !SIZES.has(fields.length)) throw misuse(`"covariance" lists ${fields.length} fields.`, ENTRY_COUNTS);
  const sigmaSources = [sigmas, velocitySigmas].flatMap((set) => (set ? [set.east, set.north, set.up] : [0, 0, 0]));
  await requireFields(
    [...sigmaSources, ...(fields ?? []), field].filter((source) => typeof source === "string"),
    context,
  );
  return { covariance, velocitySigmas, sigmaSources };
}

function unusable(reason: string, remedy: string): Problem {
  return { code: "bad-uncertainty", reason, remedy };
}

export function covarianceReader(
  { sigmaSources, velocitySigmas, covariance }: CovarianceParams,
  decimalMark: DecimalMark | undefined,
): (batch: Batch, feature: number, longitude: number, latitude: number) => Matrix | Problem {
  const readSigmas = numberReader(sigmaSources, { what: "uncertainty", decimalMark });
  const readEntries = numberReader(covariance?.fields ?? [], { what: "uncertainty", decimalMark });
  const sigmas = new Float64Array(6);
  const entries = new Float64Array(covariance?.fields?.length ?? 0);
  return (batch, feature, longitude, latitude) => {
    const problem = readSigmas(batch, feature, sigmas) ?? readEntries(batch, feature, entries);
    if (problem) return problem;
    if (sigmas.some((sigma) => sigma < 0))
      return unusable("A sigma is negative.", "Check the fields that sigmas names.");
    const horizon = horizonMatrix(longitude, latitude);
    const toGeocentric = tabulate(6, 6, (i, j) => (i < 3 === j < 3 ? horizon[j % 3][i % 3] : 0));
    const ofSigmas = propagate(toGeocentric, diagonal(Array.from(sigmas, (sigma) => sigma * sigma)));
    if (!covariance) return ofSigmas;
    const { field, axes } = covariance;
    const matrix = matrixOf(field === undefined ? entries : listIn(valueText(valueOf(batch, feature, field))));
    if ("code" in matrix) return matrix;
    if (matrix.length === 6 && velocitySigmas) {
      return unusable("The 6 x 6 covariance already holds the velocity's sigmas.", 'Remove "velocitySigmas".');
    }
    const padded = tabulate(6, 6, (i, j) => (Math.max(i, j) < matrix.length ? matrix[i][j] : 0));
    const given = axes === "geocentric" ? padded : propagate(toGeocentric, padded);
    return tabulate(6, 6, (i, j) => given[i][j] + ofSigmas[i][j]);
  };
}

/** The numbers of a JSON array, nested or not, or of a list with blanks, commas or semicolons between them. */
function listIn(text: string): Float64Array {
  return Float64Array.from(text.match(/[^\s,;[\]]+/g) ?? [], (entry) => valueNumber(entry));
}

function matrixOf(entries: Float64Array): Matrix | Problem {
  const size = SIZES.get(entries.length);
  if (!size) return unusable(`The covariance has ${entries.length} entries.`, ENTRY_COUNTS);
  const inTriangle = (i: number, j: number): number => i * size - (i * (i + 1)) / 2 + j;
  const matrix = tabulate(size, size, (i, j) =>
    entries.length === size * size ? entries[i * size + j] : entries[inTriangle(Math.min(i, j), Math.max(i, j))],
  );
  if (isCovariance(matrix)) return matrix;
  return unusable(
    "The covariance is not a symmetric, positive semi-definite matrix of numbers.",
    "List its entries row by row (xx, xy, xz, yy, yz, zz), as variances and covariances, not sigmas and correlations.",
  );
}

/** By Cholesky's method, with room for entries that were rounded to three digits. */
function isCovariance(matrix: Matrix): boolean {
  const factor = diagonal(matrix.map(() => 0));
  for (let i = 0; i < matrix.length; i++) {
    for (let j = 0; j <= i; j++) {
      if (!(Math.abs(matrix[i][j] - matrix[j][i]) <= 0.01 * Math.sqrt(matrix[i][i] * matrix[j][j]))) return false;
      let rest = i === j ? 1.01 * matrix[i][i] + 1e-30 : matrix[i][j];
      for (let k = 0; k < j; k++) rest -= factor[i][k] * factor[j][k];
      if (i === j && !(rest > 0)) return false;
      factor[i][j] = i === j ? Math.sqrt(rest) : rest / factor[j][j];
    }
  }
  return true;
}
