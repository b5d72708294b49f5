// A planned transformation laid out for people, as plain data.
import type { OperationReport } from "../../features/stage.js";
import { crsLabel } from "../format.js";
import type { Area, Crs } from "../model.js";
import { overlapOf } from "./areas.js";
import { reportOf, stepText } from "./describe.js";
import { keepsXy } from "./engine.js";
import { landingOf, probesOf, separation } from "./landing.js";
import { routeAccuracy, gridsOf, needsEpoch, stepsOf, type GridReference, type Transformation } from "./model.js";
import type { TransformationPlan } from "./plan.js";
import type { Candidate, Obstacle } from "./rank.js";

export interface Alternative extends Omit<OperationReport, "grids"> {
  readonly area?: Area;
  /** The share, from 0 to 1, of the given point or of the area that the two systems share. */
  readonly coverage: number;
  readonly grids: readonly GridReference[];
  readonly obstacle?: Obstacle;
  /** Metres from the chosen route's result, where both cover; absent if it lacks a grid or an epoch. */
  readonly distance?: number;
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

async function distancesOf(plan: TransformationPlan, epoch?: number): Promise<Map<Candidate, number | undefined>> {
  const distances = new Map<Candidate, number | undefined>();
  for (const route of plan.alternatives.filter(({ coverage }) => coverage > 0)) {
    const probes = probesOf(plan.footprint.positionsIn(route.area));
    const [ours, theirs] = await Promise.all(
      [plan.legs, route.legs].map((legs) => landingOf({ legs, area: undefined }, probes, epoch)),
    );
    const metres = ours && theirs && separation(ours, theirs);
    distances.set(route, metres === undefined ? undefined : Number(metres.toFixed(3)));
  }
  return distances;
}

export async function explanationOf(
  plan: TransformationPlan,
  notes: readonly string[],
  epoch?: number,
): Promise<Explanation> {
  const distances = await distancesOf(plan, epoch);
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
    .map((route) => ({
      ...reportOf(route.legs),
      area: route.area,
      coverage: Number(route.coverage.toFixed(3)),
      grids: gridsOf(stepsOf(route.legs)).map(({ names, path }) => ({ names, path })),
      obstacle: route.obstacle,
      distance: distances.get(route),
    }));
  const operation = { ...reportOf(all), area, needsEpoch: needsEpoch(transformation.steps) };
  return { from, to, operation, steps: stepLines(transformation), alternatives, notes };
}
