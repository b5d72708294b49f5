// A route that was chosen without data is checked by the points that then come: would they have had another one?
import { DEGREE, STRIDE } from "../../geodesy/operation.js";
import type { PointStatus } from "../checks/point-check.js";
import { degreesOutside, holds, positionText } from "./areas.js";
import { betterGridMissing, isBetter, isNational, type ChoiceOptions } from "./choose.js";
import { distanceText, reportOf, routeText } from "./describe.js";
import { metresBetween } from "./landing.js";
import { reversedSteps, stepsOf, type Step } from "./model.js";
import type { PointHook, PointHooks } from "./moves.js";
import type { OperationOptions, TransformationContext, TransformationPlan } from "./plan.js";
import { rankRoutes, type Candidate } from "./rank.js";
import { requestKeys } from "./requested.js";
import { startSteps } from "./steps.js";

export const GIVE_SAMPLE = "Give some of the points as `sample`, so that the choice is made for them.";

/** The routes in the order in which they would be taken if each covered the data. */
function rankedAnywhere(plan: TransformationPlan, context: TransformationContext): Promise<Candidate[]> {
  const { source, target } = plan.transformation;
  const { positions } = plan.footprint;
  const positionsIn = (area: Candidate["area"]): typeof positions => (area ? positions : []);
  const footprint = { ...plan.footprint, positionsIn, countIn: (area: Candidate["area"]) => positionsIn(area).length };
  const paths = [plan.legs, ...plan.alternatives.filter(({ area }) => area).map(({ legs }) => legs)].map((legs) => [
    ...legs,
  ]);
  return rankRoutes(paths, [source.datum.id ?? "", target.datum.id ?? ""], { ...context, footprint, isForced: false });
}

/** Says what becomes of the geodetic point at index `i`, which lies in the route's box. */
type Verdict = (xyzt: Float64Array, i: number) => PointStatus | undefined;

async function verdictOn(
  rival: Candidate,
  chosen: Candidate,
  { accuracy }: ChoiceOptions,
  directed: (steps: Step[]) => Step[],
): Promise<Verdict> {
  const [ours, theirs] = [chosen, rival].map(({ legs }) => directed(stepsOf(legs)));
  if (JSON.stringify(ours) === JSON.stringify(theirs)) return () => undefined;
  const message = `Points lie in the area of ${routeText(rival.legs)}, but went by ${routeText(chosen.legs)}, which was chosen without them. ${GIVE_SAMPLE}`;
  const warning = { code: "outside-operation-area", message };
  if (accuracy === undefined) return () => warning;
  const shifts = [await startSteps(ours), await startSteps(theirs)];
  return (xyzt, i) => {
    const [one, other] = shifts.map((shift) => {
      const point = xyzt.slice(i, i + STRIDE);
      shift(point);
      return point;
    });
    const metres = metresBetween(one, other, 0);
    if (!(metres > accuracy)) return warning;
    return {
      code: "accuracy-not-met",
      reason: `At ${positionText(xyzt[i] / DEGREE, xyzt[i + 1] / DEGREE)}, ${routeText(rival.legs)} applies too, and lands ${distanceText(metres)} from ${routeText(chosen.legs)}.`,
      remedy: GIVE_SAMPLE,
    };
  };
}

function firstHolding(routes: readonly Candidate[], longitude: number, latitude: number): number {
  for (let r = 0; r < routes.length; r++) if (degreesOutside(routes[r].area, longitude, latitude) === 0) return r;
  return -1;
}

/** Undefined where the choice did not depend on the place. */
export async function watchForRivals(
  plan: TransformationPlan,
  options: OperationOptions,
  context: TransformationContext,
): Promise<PointHooks | undefined> {
  const isOurChoice = requestKeys(options).length === 0 && plan.alternatives.length > 0;
  if (plan.footprint.fromData || !isOurChoice || options.areaCheck === false) return undefined;
  const all = await rankedAnywhere(plan, context);
  const { name } = reportOf(plan.legs);
  const chosen = all.find(({ legs }) => reportOf(legs).name === name);
  if (!chosen) return undefined;
  // A route whose box lies within that of a better one never comes first.
  const foremost = (routes: Candidate[]): Candidate[] =>
    routes.filter(
      ({ area }, r) => area && !routes.slice(0, r).some((better) => better.area && holds(better.area, area)),
    );
  const usable = foremost(all.filter((route) => route === chosen || !route.obstacle));
  const lacking = foremost(
    all.filter((route) => route.obstacle === "missing-grid" && isBetter(route, chosen) && isNational(route, chosen)),
  );
  if (usable.every((route) => route === chosen) && lacking.length === 0) return undefined;
  const missing = lacking.map(betterGridMissing);
  const hook = async (directed: (steps: Step[]) => Step[]): Promise<PointHook> => {
    const verdicts = await Promise.all(usable.map((route) => verdictOn(route, chosen, options, directed)));
    return (xyzt, note) => {
      for (let i = 0, k = 0; i < xyzt.length; i += STRIDE, k++) {
        const longitude = xyzt[i] / DEGREE;
        const latitude = xyzt[i + 1] / DEGREE;
        const grid = firstHolding(lacking, longitude, latitude);
        if (grid >= 0) note(k, missing[grid]);
        const first = firstHolding(usable, longitude, latitude);
        const status = first >= 0 && verdicts[first](xyzt, i);
        if (status) note(k, status);
      }
    };
  };
  return { forward: await hook((steps) => steps), inverse: await hook(reversedSteps) };
}
