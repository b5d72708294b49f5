import { DatumflowError } from "../features/errors.js";
import type { Geometries } from "../features/geometries.js";
import type { GeometryBuilder } from "../features/geometry-builder.js";
import { squaredLength, type MetricAt } from "./metric.js";
import { mapRings } from "./planar-stage.js";

/** Some hundred megabytes of coordinates in one batch. */
const MOST_VERTICES = 20_000_000;
/** The scale is looked up this often along an edge, in metres. */
const SCALE_INTERVAL = 10_000;

/** Divides each edge evenly, into as few pieces as leave none longer than `maxLength` metres. */
export function densify(source: Geometries, maxLength: number, metricAt: MetricAt): Geometries {
  return mapRings(source, (builder, start, end) => {
    for (let vertex = start; vertex < end; vertex++) {
      // The allowance keeps rounding from adding a piece to an edge that divides exactly.
      const pieces = vertex > start ? Math.ceil(greatestLength(source.xy, vertex, metricAt) / maxLength - 1e-9) : 1;
      if (builder.vertexCount + pieces > MOST_VERTICES) throw tooDense(maxLength);
      for (let piece = 1; piece < pieces; piece++) addBetween(builder, source, vertex, piece / pieces);
      builder.copyVertex(source, vertex);
    }
  });
}

/** The length of the edge that ends at `vertex`, if all of it had the scale of its longest stretch. */
function greatestLength(xy: Float64Array, vertex: number, metricAt: MetricAt): number {
  const [x, y] = [xy[2 * vertex], xy[2 * vertex + 1]];
  const [dx, dy] = [xy[2 * vertex - 2] - x, xy[2 * vertex - 1] - y];
  let greatest = squaredLength(metricAt(x + dx / 2, y + dy / 2), dx, dy);
  const steps = Math.min(64, Math.ceil(Math.sqrt(greatest) / SCALE_INTERVAL));
  for (let step = 0; step <= steps && steps > 0; step++) {
    greatest = Math.max(greatest, squaredLength(metricAt(x + (dx * step) / steps, y + (dy * step) / steps), dx, dy));
  }
  return Math.sqrt(greatest);
}

function addBetween(builder: GeometryBuilder, { xy, z, m }: Geometries, end: number, share: number): void {
  builder.vertex(mix(xy[2 * end - 2], xy[2 * end], share), mix(xy[2 * end - 1], xy[2 * end + 1], share));
  const height = z ? mix(z[end - 1], z[end], share) : NaN;
  const measure = m ? mix(m[end - 1], m[end], share) : NaN;
  if (!Number.isNaN(height)) builder.setZ(builder.vertexCount - 1, height);
  if (!Number.isNaN(measure)) builder.setM(builder.vertexCount - 1, measure);
}

const mix = (from: number, to: number, share: number): number => from + (to - from) * share;

function tooDense(maxLength: number): DatumflowError {
  return new DatumflowError({
    code: "too-dense",
    reason: `A vertex every ${maxLength} m makes more than ${MOST_VERTICES / 1e6} million of them from one megabyte of input.`,
    remedy: "Raise maxLength, which is in metres.",
  });
}
