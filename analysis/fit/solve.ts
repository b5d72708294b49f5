import type { Notes } from "../../src/features/notes.js";
import { toGeodetic } from "../../src/crs/conversion.js";
import type { Crs } from "../../src/crs/model.js";
import { parseCrs } from "../../src/crs/parse.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { geocentric } from "../../src/geodesy/datums/geocentric.js";
import { rounded } from "../../src/geodesy/ground/factors.js";
import type { ControlPoint, ControlPoints } from "./control-points.js";
import { MODELS, type Model, type ModelFlags, type ModelName, type Solved } from "./models.js";

export interface SolveFlags extends ModelFlags {
  readonly model?: ModelName;
  readonly from?: string;
  readonly to?: string;
  readonly dropOutliers?: boolean;
}

export interface FitResult {
  readonly model: ModelName;
  readonly points: number;
  readonly degreesOfFreedom: number;
  readonly sigma: number | null;
  readonly parameters: Record<string, unknown>;
  readonly residuals: readonly { name: string; residual: number[]; length: number; outlier: boolean }[];
  /** By name, whether they are in the fit or were dropped from it. */
  readonly outliers: readonly string[];
  readonly stage: Record<string, object>;
}

type Side = "source" | "target";

/** At about the Earth's radius from the origin; in a projected system the third coordinate would be a small height. */
function isGeocentric(points: readonly ControlPoint[], side: Side): boolean {
  const onSurface = points.every((point) => Math.abs(Math.hypot(...point[side]) - 6.37e6) < 4e4);
  return onSurface && points.some((point) => Math.abs(point[side][2]) > 1e4);
}

export async function solve(
  { points, namesDegrees }: ControlPoints,
  flags: SolveFlags,
  notes: Notes,
): Promise<FitResult> {
  const [from, to] = [flags.from, flags.to].map((text) => (text === undefined ? undefined : parseCrs(text, notes)));
  const sides = [["source", from] as const, ["target", to] as const];
  const onEarth = sides.every(([side, crs]) => isGeocentric(points, side) || (crs && crs.kind !== "engineering"));
  const inDegrees =
    namesDegrees || sides.some(([side, crs]) => crs?.kind === "geographic" && !isGeocentric(points, side));
  const hasHeights = points.every(({ source, target }) => Number.isFinite(source[2] + target[2]));
  const name = flags.model ?? (inDegrees || (onEarth && hasHeights) ? "helmert" : "similarity");
  const model: Model = MODELS[name];
  const shiftsDatum = name === "helmert" && onEarth;
  if (inDegrees && !shiftsDatum) {
    throw new UsageError({
      code: "geographic-fit",
      reason:
        "Longitudes and latitudes are no Cartesian coordinates, so the model cannot be fitted to them as they are.",
      remedy: "Give --from and --to with --model helmert, or project the points first with `datumflow point`.",
    });
  }
  let used = points;
  if (shiftsDatum) for (const [side, crs] of sides) used = await asGeocentric(used, side, crs, notes);
  else if (model.dimensions === 2)
    used = points.map((point) => ({ ...point, source: point.source.slice(0, 2), target: point.target.slice(0, 2) }));
  if (model.dimensions === 2 && hasHeights) notes.say("A plane model does not use the heights; --model helmert does.");

  let solved = solveOrRefuse(model, used, flags);
  const outliers = solved.fit.outliers.map((k) => used[k]);
  if (flags.dropOutliers && outliers.length > 0) {
    used = used.filter((point) => !outliers.includes(point));
    solved = solveOrRefuse(model, used, flags);
  }
  warnOfDoubts(solved, outliers, flags, notes);
  if (isPoor(solved, used)) {
    const advice = "Check that the rows pair the same points, the order of the axes, and the model.";
    notes.warn("poor-fit", `The residuals are over 1 % of the points' spread. ${advice}`);
  }
  if (shiftsDatum && !to)
    notes.say("Add --to CRS for a datum-shift stage, which also serves other coordinates than X, Y, Z.");
  const { sigma, degreesOfFreedom, residuals } = solved.fit;
  const target = flags.to === undefined ? {} : { to: flags.to };
  return {
    model: name,
    points: used.length,
    degreesOfFreedom,
    sigma: sigma === null ? null : rounded(sigma, 6),
    parameters: solved.parameters,
    residuals: used.map((point, k) => ({
      name: point.name,
      residual: residuals[k].map((residual) => rounded(residual, 6)),
      length: rounded(Math.hypot(...residuals[k]), 6),
      outlier: outliers.includes(point),
    })),
    outliers: outliers.map((point) => point.name),
    stage:
      shiftsDatum && to
        ? { "datum-shift": { ...target, helmert: solved.helmert } }
        : { affine: { ...solved.affine, ...target } },
  };
}

async function asGeocentric(
  points: readonly ControlPoint[],
  side: Side,
  crs: Crs | undefined,
  { warn }: Notes,
): Promise<readonly ControlPoint[]> {
  if (!crs || isGeocentric(points, side)) return points;
  if (crs.vertical || points.some((point) => !Number.isFinite(point[side][2]))) {
    const taken = crs.vertical ? "are taken as ellipsoidal" : "that are missing are taken as 0";
    warn("assumed-heights", `The ${side} heights ${taken}, so the parameters serve positions but not heights.`);
  }
  const [geodetic, cartesian] = [await toGeodetic(crs), geocentric(crs.datum.ellipsoid)];
  const heightUnit = (crs.ellipsoidalHeight ?? crs.vertical?.unit)?.factor ?? 1;
  return points.map((point) => {
    const [x, y, z] = point[side];
    const xyzt = Float64Array.of(x, y, (z || 0) * heightUnit, NaN);
    geodetic.forward(xyzt);
    cartesian.forward(xyzt);
    if (!Number.isNaN(xyzt[0])) return { ...point, [side]: [...xyzt.subarray(0, 3)] };
    const remedy = `Check --${side === "source" ? "from" : "to"}, and that easting or longitude comes first.`;
    throw new DatumflowError({
      code: "out-of-range",
      reason: `Point ${point.name} does not lie in ${crs.name}.`,
      remedy,
    });
  });
}

function solveOrRefuse(model: Model, points: readonly ControlPoint[], flags: ModelFlags): Solved {
  const flat = points.find(({ source, target }) => !Number.isFinite(source[2] + target[2]));
  if (model.dimensions === 3 && flat) {
    const remedy = "Give three coordinates in both systems, or use --model similarity or affine.";
    throw new DatumflowError({
      code: "missing-z",
      reason: `The model is spatial, and point ${flat.name} lacks a height.`,
      remedy,
    });
  }
  try {
    return model.solve(points, flags);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const remedy = "Add points that are spread over the whole area, or choose a --model with fewer parameters.";
    throw new DatumflowError({ code: "degenerate-points", reason: error.message, remedy });
  }
}

function isPoor({ fit }: Solved, points: readonly ControlPoint[]): boolean {
  const centre = fit.centroid.map((x, axis) => x + fit.centroidShift[axis]);
  const spread = points.reduce((sum, { target }) => sum + Math.hypot(...centre.map((x, axis) => target[axis] - x)), 0);
  return (fit.sigma ?? 0) > (0.01 * spread) / points.length;
}

function warnOfDoubts(
  { fit, parameters }: Solved,
  outliers: readonly ControlPoint[],
  flags: SolveFlags,
  { warn, say }: Notes,
): void {
  const names = outliers.map((point) => point.name).join(", ");
  if (names && flags.dropOutliers) say(`Left out as outliers: ${names}.`);
  else if (names) warn("outliers", `Outliers: ${names}. They bend the fit; check them, or add --drop-outliers.`);
  if (fit.sigma === null) warn("no-redundancy", "There are only just enough points, so a wrong one cannot show.");
  if (flags.mirror !== undefined || !("mirror" in parameters)) return;
  if (parameters.mirror) say("The two systems are mirror images, so x and y are swapped first.");
  else if (fit.sigma === null)
    say("The axes are taken as not mirrored; add --mirror if one system has x north and y east.");
}
