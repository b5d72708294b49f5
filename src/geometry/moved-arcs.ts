// An arc is moved by its three vertices, which is right only as far as the move keeps circles round. This measures how
// far it does, by moving points of each arc on trial, and halves the arcs that would go astray.
import { bowsOf, offsetFrom, pointOn, reversed, type Bow } from "../features/arcs.js";
import { keepFeatures, type Batch } from "../features/batch.js";
import { ARC_MIDDLE, arcsIn, firstVertex, type Geometries } from "../features/geometries.js";
import { GeometryBuilder } from "../features/geometry-builder.js";
import { Ledger } from "../features/ledger.js";
import type { Apply } from "../features/stage.js";
import { divideArcs, halveArcs, linearize } from "./linearize.js";

/** Each half of an arc is tried in this many pieces. The drift is greatest at or near their ends. */
const PIECES = 4;
const POINTS_PER_ARC = 2 * (PIECES - 1);
/** A halving leaves an eighth of the drift, so this takes 1,000 km down to 1 mm. */
const MOST_HALVINGS = 10;

export interface Trial {
  /** The middle vertices of the arcs that drift too far, and the rows that have such. */
  readonly arcs: Set<number>;
  readonly rows: Set<number>;
  /** The rows that the move cuts or refuses, so that their arcs cannot be followed. */
  readonly lostRows: Set<number>;
}

export function featuresWithArcs(batch: Batch): Batch {
  return keepFeatures(batch, (feature) => arcsIn(batch.geometries, feature) > 0);
}

/** Leaves `batch` as it is. `allowed` is in the units of the moved coordinates. */
export function tryMove(batch: Batch, move: Apply, allowed: number): Trial {
  const { geometries: source, rows } = batch;
  const properties = batch.properties?.map((own) => new Map(own)) ?? null;
  const probe: Batch = { ...batch, geometries: divideArcs(source, () => PIECES), properties };
  const ledger = new Ledger();
  const moved = (move(probe, ledger) ?? probe).geometries;
  const trial: Trial = { arcs: new Set(), rows: new Set(), lostRows: new Set() };
  rows.forEach((row, feature) => {
    const [start, end] = [firstVertex(source, feature), firstVertex(source, feature + 1)];
    let at = firstVertex(moved, feature);
    const isWhole = firstVertex(moved, feature + 1) - at === end - start + POINTS_PER_ARC * arcsIn(source, feature);
    if (!isWhole || ledger.rejected.has(row) || ledger.filtered.has(row)) return void trial.lostRows.add(row);
    for (let vertex = start; vertex < end; vertex++, at++) {
      if (!((source.curves?.[vertex] ?? 0) & ARC_MIDDLE)) continue;
      if (!staysRound(moved.xy, at - 1 + PIECES, allowed)) {
        trial.arcs.add(vertex);
        trial.rows.add(row);
      }
      at += POINTS_PER_ARC;
    }
  });
  return trial;
}

/** Whether the points around vertex `middle` lie on the arc through it and the vertices PIECES before and after. */
function staysRound(xy: Float64Array, middle: number, allowed: number): boolean {
  const point = (step: number): [number, number] => [xy[2 * (middle + step)], xy[2 * (middle + step) + 1]];
  const [first, second] = bowsOf(Float64Array.of(...point(-PIECES), ...point(0), ...point(PIECES)), 1);
  const isCircle = first.x0 === second.x1 && first.y0 === second.y1;
  const follows = (bow: Bow, direction: number): boolean => {
    const chord = Math.hypot(bow.x1 - bow.x0, bow.y1 - bow.y0);
    for (let piece = 1; piece < PIECES; piece++) {
      const [x, y] = point(direction * piece);
      const [nearX, nearY] = pointOn(bow, piece / PIECES);
      // The right circle is not enough if the arc takes the other way around it.
      const isOtherWay = !isCircle && Math.hypot(x - nearX, y - nearY) > chord / 2 + allowed;
      if (isOtherWay || !(offsetFrom(bow, x, y) <= allowed)) return false;
    }
    return true;
  };
  // From the middle outwards, so that two neighbours that share the arc come to the same verdict.
  return follows(reversed(first), -1) && follows(second, 1);
}

export interface Prepared {
  readonly batch: Batch;
  /** The rows in which arcs were halved, and those whose arcs became chords. */
  readonly halved: ReadonlySet<number>;
  readonly straightened: ReadonlySet<number>;
}

/**
 * `batch` with arcs that `move` keeps within `allowed`. Where halving does not help, as across the antimeridian, the
 * feature gets chords within `tolerance`, which is in the units of the unmoved coordinates.
 */
export function prepareArcs(batch: Batch, move: Apply, allowed: number, tolerance: number): Prepared {
  const replacements = new Map<number, [Geometries, number]>();
  const replaceBy = ({ rows }: Batch, geometries: Geometries): void =>
    rows.forEach((row, feature) => replacements.set(row, [geometries, feature]));
  const straightened = new Set<number>();
  for (let pending = featuresWithArcs(batch), halvings = 0; pending.rows.length > 0; halvings++) {
    const { rows, geometries } = pending;
    const trial = tryMove(pending, move, allowed);
    const isLast = halvings === MOST_HALVINGS;
    for (const row of [...trial.lostRows, ...(isLast ? trial.rows : [])]) straightened.add(row);
    if (isLast || trial.rows.size === 0) break;
    const finer = { ...pending, geometries: halveArcs(geometries, trial.arcs) };
    pending = keepFeatures(finer, (feature) => trial.rows.has(rows[feature]));
    replaceBy(pending, pending.geometries);
  }
  const halved = new Set([...replacements.keys()].filter((row) => !straightened.has(row)));
  if (halved.size + straightened.size === 0) return { batch, halved, straightened };
  const given = keepFeatures(batch, (feature) => straightened.has(batch.rows[feature]));
  replaceBy(given, linearize(given.geometries, tolerance));
  const builder = new GeometryBuilder();
  batch.rows.forEach((row, feature) => builder.copyFeature(...(replacements.get(row) ?? [batch.geometries, feature])));
  return { batch: { ...batch, geometries: builder.finish() }, halved, straightened };
}
