// How finely a layer's arcs become chords, and the warning that they did.
import type { Batch } from "../features/batch.js";
import { arcsIn, straightTypeOf } from "../features/geometries.js";
import type { Layer } from "../features/layer.js";
import type { Ledger } from "../features/ledger.js";
import { linearize } from "./linearize.js";

/** In metres. */
export const DEFAULT_CURVE_TOLERANCE = 0.01;
/** The share of the tolerance that moving an arc may use up. Its chords have the rest. */
export const DRIFT_SHARE = 0.25;

export interface Chording {
  /** The curve tolerance in the units of the coordinates, and what is left of it for chords. */
  readonly whole: number;
  readonly tolerance: number;
  /** As a message states it. */
  readonly text: string;
}

export function chordingOf({ crs, curveTolerance = DEFAULT_CURVE_TOLERANCE, changed }: Layer): Chording {
  // No radian of longitude or latitude is longer than the radius of curvature at the poles, a / (1 − f).
  const radius = crs?.kind === "geographic" ? crs.datum.ellipsoid.a / (1 - crs.datum.ellipsoid.f) : 1;
  const whole = curveTolerance / (radius * (crs?.unit.factor ?? 1));
  const text = `${curveTolerance} ${crs ? "m" : "units of the unknown CRS"}`;
  return { whole, tolerance: changed.xy ? (1 - DRIFT_SHARE) * whole : whole, text };
}

/** `layer` once its arcs are chords. */
export function straightLayer(layer: Layer): Layer {
  const { geometryType: type = 0 } = layer;
  return straightTypeOf(type) === type ? layer : { ...layer, geometryType: straightTypeOf(type) };
}

export function warnOfChords(count: number, { text }: Chording, cause: string, ledger: Ledger): void {
  const message = `${cause}, so arcs became chords within ${text} (--curve-tolerance).`;
  if (count > 0) ledger.warn("arcs-to-chords", message, count);
}

/** `batch` with chords, counted in a warning that gives the `cause`; the batch itself if it has no curves. */
export function withChords(batch: Batch, chording: Chording, cause: string, ledger: Ledger): Batch {
  const { geometries, rows } = batch;
  if (!geometries.curves) return batch;
  const count = rows.filter((_, feature) => arcsIn(geometries, feature) > 0).length;
  warnOfChords(count, chording, cause, ledger);
  return { ...batch, geometries: linearize(geometries, chording.tolerance) };
}
