// The datum shift: how far latitude and longitude change, in metres. Projections and false origins play no part in it.
import { sameDatum } from "../../../src/crs/compare.js";
import { toGeodetic } from "../../../src/crs/conversion.js";
import type { Batch } from "../../../src/features/batch.js";
import { firstVertex, type Geometries } from "../../../src/features/geometries.js";
import { GeometryBuilder } from "../../../src/features/geometry-builder.js";
import type { Layer } from "../../../src/features/layer.js";
import { Ledger } from "../../../src/features/ledger.js";
import { addGeometry } from "../../../src/features/plain.js";
import { wrapLongitude } from "../../../src/geodesy/angles.js";
import { GRS80, meridianRadius, primeVerticalRadius } from "../../../src/geodesy/ellipsoid.js";
import { DEGREE, STRIDE, type Operation } from "../../../src/geodesy/operation.js";
import type { PlannedInput } from "../../input/planned-input.js";
import type { Point } from "./view.js";

export interface Shift {
  /** Longitude and latitude in degrees, before the shift. */
  readonly at: Point;
  /** In metres. */
  readonly east: number;
  readonly north: number;
}

export function geodeticPoints({ xy, z }: Geometries, conversion: Operation): Float64Array {
  const points = new Float64Array((xy.length / 2) * STRIDE);
  for (let v = 0; v < xy.length / 2; v++) points.set([xy[2 * v], xy[2 * v + 1], z?.[v] || 0], v * STRIDE);
  conversion.forward(points);
  return points;
}

/** Every `stride`-th vertex as a loose point of its feature, whose attributes may hold an epoch or a velocity. */
function probesOf(batch: Batch, stride: number): Batch {
  const { geometries } = batch;
  const { xy, z } = geometries;
  const builder = new GeometryBuilder();
  for (let feature = 0, v = 0; feature < geometries.count; feature++) {
    const coordinates: number[][] = [];
    for (; v < firstVertex(geometries, feature + 1); v += stride) {
      coordinates.push([xy[2 * v], xy[2 * v + 1], ...(z && !Number.isNaN(z[v]) ? [z[v]] : [])]);
    }
    addGeometry(builder, coordinates.length ? { type: "MultiPoint", coordinates } : null);
  }
  return { ...batch, geometries: builder.finish() };
}

/** The conversions on either side of a stage that changes the datum or the epoch. */
async function sidesOf(before: Layer, after: Layer): Promise<Operation[] | undefined> {
  if (!before.crs || !after.crs || [before.crs.kind, after.crs.kind].includes("engineering")) return undefined;
  if (sameDatum(before.crs, after.crs) && before.epoch === after.epoch) return undefined;
  return Promise.all([before.crs, after.crs].map(toGeodetic));
}

/** Adds the way from `from` to `to` to each point's shift. */
function extended(shifts: readonly Shift[], from: Float64Array, to: Float64Array): Shift[] {
  return Array.from({ length: from.length / STRIDE }, (_, v): Shift => {
    const [longitude, latitude] = from.subarray(v * STRIDE);
    const { at, east, north } = shifts.at(v) ?? { at: [longitude / DEGREE, latitude / DEGREE], east: 0, north: 0 };
    const parallelRadius = primeVerticalRadius(GRS80, latitude) * Math.cos(latitude);
    return {
      at,
      east: east + wrapLongitude(to[v * STRIDE] - longitude) * parallelRadius,
      north: north + (to[v * STRIDE + 1] - latitude) * meridianRadius(GRS80, latitude),
    };
  });
}

/** Takes some vertices through the stages that move coordinates, and past those that select or reshape. */
export async function shiftsOf(batch: Batch, { input, stages }: PlannedInput, stride: number): Promise<Shift[]> {
  const ledger = new Ledger();
  let probes = probesOf(batch, stride);
  let shifts: Shift[] = [];
  for (const [index, { stage, plan }] of stages.entries()) {
    const before = index === 0 ? input.layer : stages[index - 1].plan.layer;
    if (plan.layer.crs === before.crs && !plan.operations?.length) continue;
    const sides = await sidesOf(before, plan.layer);
    const from = sides && geodeticPoints(probes.geometries, sides[0]);
    const count = probes.geometries.xy.length;
    probes = (await (await stage.start(plan.params))(probes, ledger)) ?? probes;
    // Web Mercator has cut some away, so the rest no longer pair up.
    if (probes.geometries.xy.length !== count) return [];
    if (from) shifts = extended(shifts, from, geodeticPoints(probes.geometries, sides[1]));
  }
  const { geometries, rows } = probes;
  return [...rows]
    .flatMap((row, i) => (ledger.rejected.has(row) ? [] : shifts.slice(...verticesOf(geometries, i))))
    .filter(({ east, north }) => Number.isFinite(east + north));
}

function verticesOf(geometries: Geometries, feature: number): [start: number, end: number] {
  return [firstVertex(geometries, feature), firstVertex(geometries, feature + 1)];
}
