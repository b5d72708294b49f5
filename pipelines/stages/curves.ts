// Gives a stage curved features in the form that it declares (`Stage.curves`).
import type { Batch } from "../../src/features/batch.js";
import type { Problem } from "../../src/features/errors.js";
import { arcsIn } from "../../src/features/geometries.js";
import { hasFixedVertices, type Layer } from "../../src/features/layer.js";
import type { Ledger } from "../../src/features/ledger.js";
import { isUserStage, type AnyApply, type AnyStage, type Apply } from "../../src/features/stage.js";
import { chordingOf, DRIFT_SHARE, withChords, type Chording } from "../../src/geometry/chording.js";
import { linearize } from "../../src/geometry/linearize.js";
import { featuresWithArcs, prepareArcs, tryMove } from "../../src/geometry/moved-arcs.js";

/** Plain data, for the workers. */
export interface CurvePlan {
  readonly before: Chording;
  readonly after: Chording;
  readonly hasFixedVertices: boolean;
}

export function planCurves(before: Layer, after: Layer): CurvePlan {
  return { before: chordingOf(before), after: chordingOf(after), hasFixedVertices: hasFixedVertices(before) };
}

const CUT_CURVE: Problem = {
  code: "curve-cut",
  reason: "The feature has arcs, and must be cut at the edge of the map.",
  remedy: "Put a densify stage before this one, which turns the arcs into chords.",
};

export async function startStage(stage: AnyStage, params: unknown, plan: CurvePlan): Promise<AnyApply> {
  const straight = (batch: Batch, ledger: Ledger): Batch =>
    withChords(batch, plan.before, `The stage ${stage.name} needs straight edges`, ledger);
  if (isUserStage(stage)) {
    const applyOwn = await stage.start(params);
    return (batch, ledger) => applyOwn(straight(batch, ledger), ledger);
  }
  const apply = await stage.start(params);
  if (stage.curves === "keeps") return apply;
  return (batch, ledger) => {
    if (!batch.geometries.curves) return apply(batch, ledger);
    if (stage.curves === "moves") return (plan.hasFixedVertices ? moveInPlace : move)(apply, batch, plan, ledger);
    if (stage.curves === "inspects") {
      const chords = { ...batch, geometries: linearize(batch.geometries, plan.before.tolerance) };
      return { ...(apply(chords, ledger) ?? chords), geometries: batch.geometries };
    }
    const chords = straight(batch, ledger);
    return apply(chords, ledger) ?? chords;
  };
}

function move(apply: Apply, source: Batch, { before, after }: CurvePlan, ledger: Ledger): Batch {
  const { batch, halved, straightened } = prepareArcs(source, apply, DRIFT_SHARE * after.whole, before.tolerance);
  const result = apply(batch, ledger) ?? batch;
  for (let feature = 0; result.geometries !== batch.geometries && feature < batch.rows.length; feature++) {
    if (arcsIn(result.geometries, feature) !== arcsIn(batch.geometries, feature))
      ledger.reject(batch.rows[feature], CUT_CURVE);
  }
  const within = `within ${after.text} (--curve-tolerance)`;
  warnOf(
    halved,
    "arcs-divided",
    `Arcs that are not circular in the new system were divided, to stay ${within}.`,
    ledger,
  );
  warnOf(straightened, "arcs-to-chords", `Arcs at the edge of the new system became chords ${within}.`, ledger);
  return result;
}

/** A document's vertices keep their places, so its arcs cannot be divided. */
function moveInPlace(apply: Apply, batch: Batch, { after }: CurvePlan, ledger: Ledger): Batch | undefined {
  const { rows, lostRows } = tryMove(featuresWithArcs(batch), apply, after.whole);
  const result = apply(batch, ledger);
  const message =
    `Arcs are not circular in the new system: their three points are right, but between those they are more than ${after.text} off. ` +
    "Choose a conformal projection such as UTM, or write another format.";
  warnOf([...rows, ...lostRows], "arcs-distorted", message, ledger);
  return result;
}

function warnOf(rows: Iterable<number>, code: string, message: string, ledger: Ledger): void {
  const count = [...rows].filter((row) => !ledger.rejected.has(row) && !ledger.filtered.has(row)).length;
  if (count > 0) ledger.warn(code, message, count);
}
