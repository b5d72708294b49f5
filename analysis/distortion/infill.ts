import { nearest } from "../../src/geodesy/ground/factors.js";
import { Raster } from "./raster.js";
import { spread } from "../../src/spread.js";
import type { SitePoint } from "./site-point.js";

const MOST_SAMPLES = 50_000;
const MOST_HEIGHTS = 200;

/**
 * Samples along long edges and inside polygons. Vertices alone mislead: a projection whose axis runs through the
 * middle of a rectangle can be perfect at all four corners.
 */
export class Infill {
  readonly points: SitePoint[] = [];
  private readonly raster: Raster;
  private readonly filled = new Set<number>();

  constructor(vertices: readonly SitePoint[]) {
    this.raster = new Raster(vertices);
  }

  add(rings: readonly (readonly SitePoint[])[], isPolygon: boolean): void {
    const crossings = new Map<number, number[]>();
    for (const ring of rings) {
      for (let i = isPolygon ? 0 : 1; i < ring.length; i++) {
        const [from, to] = [ring[(i || ring.length) - 1], ring[i]];
        const [[x1, y1], [x2, y2]] = [this.raster.cellOf(from), this.raster.cellOf(to)];
        this.addAlong(from, to, Math.ceil(Math.hypot(x2 - x1, y2 - y1)));
        if (!isPolygon) continue;
        for (let row = Math.ceil(Math.min(y1, y2)); row < Math.max(y1, y2); row++) {
          crossings.set(row, [...(crossings.get(row) ?? []), x1 + ((x2 - x1) * (row - y1)) / (y2 - y1)]);
        }
      }
    }
    if (crossings.size > 0) this.addInside(rings.flat(), crossings);
  }

  private addAlong(from: SitePoint, to: SitePoint, steps: number): void {
    const east = nearest(to.longitude - from.longitude, 0, 2 * Math.PI);
    for (let step = 1; step < steps && this.points.length < MOST_SAMPLES; step++) {
      const share = step / steps;
      this.points.push({
        ...from,
        longitude: nearest(from.longitude + share * east, 0, 2 * Math.PI),
        latitude: from.latitude + share * (to.latitude - from.latitude),
        height: from.height + share * (to.height - from.height),
      });
    }
  }

  /** `crossings` holds, by row, the columns at which the rings cross it; every other stretch between them is inside. */
  private addInside(vertices: readonly SitePoint[], crossings: ReadonlyMap<number, number[]>): void {
    const { columns } = this.raster;
    const groundAt = this.raster.surface(spread(vertices, MOST_HEIGHTS));
    for (const [row, at] of crossings) {
      at.sort((a, b) => a - b);
      for (let i = 0; i < at.length; i += 2) {
        for (let column = Math.max(0, Math.ceil(at[i])); column < Math.min(columns, at[i + 1]); column++) {
          if (this.filled.has(row * columns + column)) continue;
          this.filled.add(row * columns + column);
          this.points.push({ ...vertices[0], ...groundAt(column, row) });
        }
      }
    }
  }
}
