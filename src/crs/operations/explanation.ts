// A planned transformation laid out for people, as plain data.
import type { OperationReport } from "../../features/stage.js";
import { crsLabel } from "../format.js";
import type { Area, Crs } from "../model.js";
import { overlapOf } from "./areas.js";
import { reportOf, stepText } from "./describe.js";
import { keepsXy } from "./engine.js";
import { routeAccuracy, gridsOf, needsEpoch, stepsOf, type GridReference, type Transformation } from "./model.js";
import type { TransformationPlan } from "./plan.js";
import type { Obstacle } from "./rank.js";

export interface Alternative extends Omit<OperationReport, "grids"> {
  readonly area?: Area;
  /** The share, from 0 to 1, of the given point or of the area that the two systems share. */
  readonly coverage: number;
  readonly grids: readonly GridReference[];
  readonly obstacle?: Obstacle;
}

export interface Explanation {
  readonly from: { readonly code: string | null; readonly name: string };
  readonly to: Explanation["from"];
  readonly operation: OperationReport & { readonly area?: Area; readonly needsEpoch: boolean };
  readonly steps: readonly string[];
  readonly alternatives: readonly Alternative[];
  readonly notes: readonly string[];
}

function conversionText(crs: Crs): string {
  const parameters = Object.entries(crs.projection ?? {}).filter(([key]) => key !== "method");
  const method = crs.projection && `${crs.projection.method} (${parameters.map((pair) => pair.join(" ")).join(", ")})`;
  return `${method ?? `${crs.kind} coordinates`}, unit ${crs.unit.name}, on ${crs.datum.ellipsoid.name}`;
}

function stepLines(transformation: Transformation): string[] {
  const { source, target, steps, heightSteps } = transformation;
  const heights = heightSteps?.length ? [`Z: ${heightSteps.map(stepText).join(", then ")}`] : [];
  if (keepsXy(transformation)) return ["x and y stay as they are", ...heights];
  return [
    `From ${crsLabel(source)} to longitude and latitude: ${conversionText(source)}`,
    ...steps.map(stepText),
    ...heights,
    `To ${crsLabel(target)}: ${conversionText(target)}`,
  ];
}

export function explanationOf(plan: TransformationPlan, notes: readonly string[]): Explanation {
  const { transformation, legs, heightLegs } = plan;
  const [from, to] = [transformation.source, transformation.target].map(({ id, name }) => ({ code: id ?? null, name }));
  const all = [...legs, ...heightLegs];
  const area = all.length > 0 ? overlapOf(all.map(({ operation }) => operation.area)) : undefined;
  const alternatives = plan.alternatives
    .filter((candidate) => candidate.area)
    .sort(
      (one, other) => (routeAccuracy(one.legs) ?? Number.MAX_VALUE) - (routeAccuracy(other.legs) ?? Number.MAX_VALUE),
    )
    .sort((one, other) => one.legs.length - other.legs.length)
    .map(({ legs: own, area: ownArea, coverage, obstacle }) => ({
      ...reportOf(own),
      area: ownArea,
      coverage: Number(coverage.toFixed(3)),
      grids: gridsOf(stepsOf(own)).map(({ names, path }) => ({ names, path })),
      obstacle,
    }));
  const operation = { ...reportOf(all), area, needsEpoch: needsEpoch(transformation.steps) };
  return { from, to, operation, steps: stepLines(transformation), alternatives, notes };
}
