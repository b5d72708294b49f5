// Lengths on the ground from steps in a CRS's own coordinates, near a given place.
import type { Crs } from "../crs/model.js";
import { UsageError } from "../features/errors.js";
import { geocentric } from "../geodesy/datums/geocentric.js";
import { meridianRadius, primeVerticalRadius } from "../geodesy/ellipsoid.js";
import type { Operation } from "../geodesy/operation.js";

/** The first fundamental form: a step dx, dy is sqrt(xx dx² + 2 xy dx dy + yy dy²) metres long. */
export interface Metric {
  xx: number;
  xy: number;
  yy: number;
}

/** The result is valid until the next call. */
export type MetricAt = (x: number, y: number) => Metric;

export function squaredLength({ xx, xy, yy }: Metric, dx: number, dy: number): number {
  return xx * dx * dx + 2 * xy * dx * dy + yy * dy * dy;
}

/** The layer's CRS, if metres along the ground mean something in it. */
export function measurableCrs(crs: Crs | undefined): Crs {
  if (!crs) {
    const reason = "Lengths in metres need a CRS, and the input states none.";
    throw new UsageError({ code: "unknown-crs", reason, remedy: "Name it with input.crs." });
  }
  if (crs.kind !== "geocentric") return crs;
  const remedy = "Put this stage where the features are in a geographic or projected CRS.";
  throw new UsageError({ code: "geocentric-crs", reason: "Geocentric X and Y do not span a map.", remedy });
}

export async function metricOf(crs: Crs): Promise<MetricAt> {
  const { factor } = crs.unit;
  const plane: Metric = { xx: factor ** 2, xy: 0, yy: factor ** 2 };
  if (crs.kind === "geographic") {
    const { ellipsoid } = crs.datum;
    return (_, y) => {
      plane.xx = (factor * primeVerticalRadius(ellipsoid, y * factor) * Math.cos(y * factor)) ** 2;
      plane.yy = (factor * meridianRadius(ellipsoid, y * factor)) ** 2;
      return plane;
    };
  }
  if (!crs.projection) return () => plane;
  const { toGeodetic } = await import("../crs/conversion.js");
  return projectedMetric(crs, await toGeodetic(crs), plane);
}

/** Within a cell of this many metres, the scale of even Web Mercator changes by less than 0.1 %. */
const CELL = 4096;
const MOST_CELLS = 100_000;
/** Where the scale is this close to 1, map metres count as ground metres: 100 m is 100 in the coordinates. */
const NEGLIGIBLE_DISTORTION = 0.01;

function projectedMetric(crs: Crs, geodetic: Operation, plane: Metric): MetricAt {
  const size = CELL / crs.unit.factor;
  const perSize = 1 / size;
  const cells = new Map<number | string, Metric>();
  // A field holds a double without boxing it.
  const last = { column: NaN, row: NaN, metric: plane };
  const metricOfCell = (column: number, row: number): Metric => {
    // Small keys are hashed much faster, and those of all ordinary systems are small.
    const key = Math.abs(row) < 2 ** 13 ? column * 2 ** 14 + row : `${column} ${row}`;
    let metric = cells.get(key);
    if (metric) return metric;
    if (cells.size === MOST_CELLS) cells.clear();
    metric = measure(crs, geodetic, column * size, row * size);
    const gap = Math.max(Math.abs(metric.xx - plane.xx), Math.abs(metric.yy - plane.yy), Math.abs(metric.xy));
    // The gap is NaN off the map, where there is no ground to measure on.
    if (!(gap > 2 * NEGLIGIBLE_DISTORTION * plane.xx)) metric = plane;
    cells.set(key, metric);
    return metric;
  };
  return (x, y) => {
    const column = Math.floor(x * perSize + 0.5);
    const row = Math.floor(y * perSize + 0.5);
    if (column !== last.column || row !== last.row) {
      last.metric = metricOfCell(column, row);
      last.column = column;
      last.row = row;
    }
    return last.metric;
  };
}

/** By finite differences of geocentric positions, which stay smooth at the poles and the antimeridian. */
function measure({ datum: { ellipsoid }, unit }: Crs, geodetic: Operation, x: number, y: number): Metric {
  const step = 100 / unit.factor;
  const xyzt = Float64Array.of(x, y, 0, NaN, x + step, y, 0, NaN, x, y + step, 0, NaN);
  geodetic.forward(xyzt);
  geocentric(ellipsoid).forward(xyzt);
  const [alongX, alongY] = [4, 8].map((at) => [0, 1, 2].map((i) => (xyzt[at + i] - xyzt[i]) / step));
  const dot = (a: number[], b: number[]): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  return { xx: dot(alongX, alongX), xy: dot(alongX, alongY), yy: dot(alongY, alongY) };
}
