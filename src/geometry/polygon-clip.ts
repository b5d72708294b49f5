import { intersect } from "@turf/intersect";
import type { Feature, MultiPolygon, Position } from "geojson";
import { LINE_STRING, POINT, type Extent, type Geometries } from "../features/geometries.js";
import { clipIndexToBox, oriented } from "./box-clip.js";
import { edgeExtent, EdgeIndex, shareAlong, side } from "./edge-index.js";
import {
  between,
  closed,
  partExtent,
  ringArea,
  samePlace,
  shapeOf,
  type Path,
  type Shape,
  type Vertex,
} from "./shapes.js";

/** Clips parts to the union of some polygons. Only a polygon that their border may touch costs an overlay. */
export class PolygonMask {
  private readonly index: EdgeIndex;

  constructor(polygons: readonly Shape[]) {
    this.index = new EdgeIndex(polygons.map(oriented));
  }

  /** What is left of the part, the border included; undefined if that is all of it. */
  clip(geometries: Geometries, part: number): Shape[] | undefined {
    const extent = partExtent(geometries, part);
    if (!extent) return [];
    const type = geometries.partTypes[part];
    if (type === POINT || this.index.near(extent).length === 0)
      return this.holds(extent[0], extent[1]) ? undefined : [];
    const shape = shapeOf(geometries, part);
    return type === LINE_STRING ? this.clipLine(shape[0]) : this.clipPolygon(shape.map(closed), extent);
  }

  private holds(x: number, y: number): boolean {
    return this.index.ownerAt(x, y) >= 0;
  }

  private clipLine(line: Path): Shape[] | undefined {
    const pieces: Path[] = [];
    let open: Path | null = null;
    let isWhole = true;
    for (let i = 1; i < line.length; i++) {
      const [a, b] = [line[i - 1], line[i]];
      const { cuts, borders } = this.meetings(a, b);
      for (let k = 1; k < cuts.length; k++) {
        const middle = (cuts[k - 1] + cuts[k]) / 2;
        const [x, y] = between(a, b, middle);
        const isInside = borders.some(([from, to]) => from < middle && middle < to) || this.holds(x, y);
        if (isInside && !open) pieces.push((open = [between(a, b, cuts[k - 1])]));
        if (!isInside && k > 1) open?.push(between(a, b, cuts[k - 1]));
        if (!isInside) [open, isWhole] = [null, false];
      }
      open?.push(b);
    }
    if (isWhole && line.length > 1) return undefined;
    return pieces.filter((piece) => piece.some((vertex) => !samePlace(vertex, piece[0]))).map((piece) => [piece]);
  }

  /** Where the edge meets the border and where it runs along it, as shares of its length; `cuts` has 0 and 1 too. */
  private meetings(a: Vertex, b: Vertex): { cuts: number[]; borders: number[][] } {
    const cuts = new Set([0, 1]);
    const borders: number[][] = [];
    for (const { from, to } of this.index.near(edgeExtent(a, b))) {
      const [left, right] = [side(a, b, from[0], from[1]), side(a, b, to[0], to[1])];
      const touches = [from, to].filter((_, i) => (i ? right : left) === 0).map(([x, y]) => shareAlong(a, b, x, y));
      for (const share of touches) cuts.add(share);
      if (touches.length === 2) borders.push(touches.sort((p, q) => p - q));
      const [start, end] = [side(from, to, a[0], a[1]), side(from, to, b[0], b[1])];
      if (left * right < 0 && start * end < 0) cuts.add(start / (start - end));
    }
    return { cuts: [...cuts].sort((p, q) => p - q), borders };
  }

  private clipPolygon(polygon: Shape, extent: Extent): Shape[] | undefined {
    const margin = (extent[2] - extent[0] + extent[3] - extent[1]) / 16;
    const box: Extent = [extent[0] - margin, extent[1] - margin, extent[2] + margin, extent[3] + margin];
    if (polygon[0].length < 4 || margin === 0) return this.holds(extent[0], extent[1]) ? undefined : [];
    // The overlay's time grows with its input, so it gets only the mask's surroundings.
    const nearby = clipIndexToBox(this.index, box);
    if (nearby.length === 0) return [];
    const overlap = intersect({
      type: "FeatureCollection",
      features: [asFeature([polygon]), asFeature(nearby)],
    })?.geometry;
    if (!overlap) return [];
    const pieces = overlap.type === "Polygon" ? [overlap.coordinates] : overlap.coordinates;
    const restore = ordinatesFrom(polygon);
    const shapes = pieces.map((rings) => rings.map((ring) => ring.map(restore)));
    return shapes.length === 1 && isSameArea(shapes[0], polygon) ? undefined : shapes;
  }
}

function asFeature(polygons: readonly Shape[]): Feature<MultiPolygon> {
  const coordinates = polygons.map((rings) => rings.map((ring) => ring.map(([x, y]) => [x, y])));
  return { type: "Feature", properties: {}, geometry: { type: "MultiPolygon", coordinates } };
}

/** The overlay gives x and y only. Z and M come from the nearest point on the polygon's own rings. */
function ordinatesFrom(polygon: Shape): (position: Position) => Vertex {
  if (polygon.every((ring) => ring.every(([, , z, m]) => Number.isNaN(z) && Number.isNaN(m))))
    return ([x, y]) => [x, y, NaN, NaN];
  const index = new EdgeIndex([polygon]);
  return ([x, y]) => {
    const [, , z, m] = index.nearest(x, y);
    return [x, y, z, m];
  };
}

/** A polygon that lost nothing keeps its own vertices, which the overlay reorders and thins where they are in line. */
function isSameArea(clipped: Shape, polygon: Shape): boolean {
  const area = (rings: Shape): number =>
    rings.reduce((sum, ring, i) => sum + Math.abs(ringArea(ring)) * (i ? -1 : 1), 0);
  return clipped.length === polygon.length && Math.abs(area(clipped) - area(polygon)) <= 1e-13 * area(polygon);
}
