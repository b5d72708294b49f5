import type { Crs } from "../../src/crs/model.js";
import type { Batch } from "../../src/features/batch.js";
import { NULL_GEOMETRY, POINT, extentOf, firstVertex } from "../../src/features/geometries.js";
import { GeometryBuilder } from "../../src/features/geometry-builder.js";
import { nearest } from "../../src/geodesy/ground/factors.js";

/** The middle of the vertices' box. Longitudes, which repeat every `period`, are followed across the antimeridian. */
export function middleOf(xy: Float64Array, start: number, end: number, period: number | null): [number, number] | null {
  const extent = extentOf(xy, start, end);
  if (!extent) return null;
  const [minX, minY, maxX, maxY] = extent;
  const middle: [number, number] = [(minX + maxX) / 2, (minY + maxY) / 2];
  if (period === null || maxX - minX <= period / 2) return middle;
  let west = Infinity;
  let east = -Infinity;
  for (let vertex = start; vertex < end; vertex++) {
    const longitude = nearest(xy[2 * vertex], period / 2, period);
    west = Math.min(west, longitude);
    east = Math.max(east, longitude);
  }
  return east - west < period / 2 ? [nearest((west + east) / 2, 0, period), middle[1]] : middle;
}

/** The same features, each as the one point that stands for it; a feature without vertices has none. */
export function placesOf(batch: Batch, crs: Crs): Batch {
  const source = batch.geometries;
  const period = crs.kind === "geographic" ? (2 * Math.PI) / crs.unit.factor : null;
  const builder = new GeometryBuilder();
  for (let feature = 0; feature < source.count; feature++) {
    const middle = middleOf(source.xy, firstVertex(source, feature), firstVertex(source, feature + 1), period);
    if (middle) {
      builder.vertex(...middle);
      builder.endPoint();
    }
    builder.endFeature(middle ? POINT : NULL_GEOMETRY);
  }
  return { ...batch, geometries: builder.finish() };
}
