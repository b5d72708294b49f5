// The lengths and areas of a feature in the grid, on the ellipsoid and on the ground, in metres.
import geographiclib from "geographiclib-geodesic";
import type { Crs } from "../crs/model.js";
import { POLYGON, doubleSignedArea, firstVertex, type Geometries } from "../features/geometries.js";
import { gaussianRadius } from "../geodesy/ellipsoid.js";
import { heightFactor, nearest } from "../geodesy/ground/factors.js";
import { ShortGeodesics } from "../geodesy/ground/short-geodesic.js";
import { DEGREE, STRIDE } from "../geodesy/operation.js";
import type { Projection } from "../geodesy/projections/definition.js";

const { Geodesic, PolygonArea } = geographiclib;

/** Below this many metres, rounding would show in a ratio of lengths, and the factors at the vertices serve. */
const SHORTEST_FOR_RATIOS = 1;

const SUMS = ["gridLength", "ellipsoidLength", "groundLength", "gridArea", "ellipsoidArea", "groundArea"] as const;

/** The directions of the line from a feature's first to its last vertex, in radians clockwise from north. */
export interface Directions {
  readonly bearing: number;
  readonly azimuth: number;
}

/**
 * Holds the measures of one feature at a time. Edges are geodesics (Karney 2013), each lifted to the mean height of
 * its ends (Dennis 2016, eq. 3.7); a polygon lies at the mean height of its outer ring. What needs a grid is NaN in a
 * geographic CRS.
 */
export class Measure {
  gridLength = NaN;
  ellipsoidLength = NaN;
  groundLength = NaN;
  gridArea = NaN;
  ellipsoidArea = NaN;
  groundArea = NaN;
  gridScale = NaN;
  heightFactor = NaN;
  private readonly geodesic: InstanceType<typeof Geodesic.Geodesic>;
  private readonly short: ShortGeodesics;
  /** Of the ring being measured: the area between its edges and the equator, and the longitude that they turn through. */
  private toEquator = NaN;
  private turned = NaN;
  private readonly hemisphere: number;
  private readonly unit: number;

  constructor(
    private readonly crs: Crs,
    private readonly projection: Projection | undefined,
  ) {
    this.geodesic = new Geodesic.Geodesic(crs.datum.ellipsoid.a, crs.datum.ellipsoid.f);
    this.short = new ShortGeodesics(crs.datum.ellipsoid);
    this.unit = projection ? crs.unit.factor : NaN;
    const equator = new PolygonArea.PolygonArea(this.geodesic);
    for (const longitude of [0, 120, 240]) equator.AddPoint(0, longitude);
    this.hemisphere = Math.abs(equator.Compute(false, true).area ?? NaN);
  }

  /** `vertices` are those of `Ground`. The feature has at least one. */
  take(geometries: Geometries, vertices: Float64Array, feature: number): void {
    const { featureParts, partRings, partTypes, ringVertices, xy } = geometries;
    this.gridLength = this.gridArea = 0 * this.unit;
    this.ellipsoidLength = this.groundLength = this.ellipsoidArea = this.groundArea = 0;
    for (let part = featureParts[feature]; part < featureParts[feature + 1]; part++) {
      const isPolygon = partTypes[part] === POLYGON;
      let lift = 1;
      for (let ring = partRings[part]; ring < partRings[part + 1]; ring++) {
        const { ellipsoidLength, groundLength } = this;
        const area = this.addRing(xy, vertices, ringVertices[ring], ringVertices[ring + 1], isPolygon);
        if (!isPolygon) continue;
        const sign = ring === partRings[part] ? 1 : -1;
        if (sign > 0) lift = (this.groundLength - groundLength) / (this.ellipsoidLength - ellipsoidLength) || 1;
        const gridArea = Math.abs(doubleSignedArea(xy, ringVertices[ring], ringVertices[ring + 1])) / 2;
        this.gridArea += sign * gridArea * this.unit * this.unit;
        this.ellipsoidArea += sign * area;
        this.groundArea += sign * area * lift * lift;
      }
    }
    if (this.ellipsoidLength < SHORTEST_FOR_RATIOS) {
      this.takePointFactors(vertices, firstVertex(geometries, feature), firstVertex(geometries, feature + 1));
    } else {
      this.gridScale = this.gridLength / this.ellipsoidLength;
      this.heightFactor = this.ellipsoidLength / this.groundLength;
    }
  }

  /**
   * For a feature with arcs, after `take` of their chords: removes what the chords fall short by. That goes with the
   * square of their angle, so `coarse`, taken with half as many chords, tells it (Richardson extrapolation).
   */
  extrapolate(coarse: Measure): void {
    for (const key of SUMS) this[key] += (this[key] - coarse[key]) / 3;
  }

  /** In radians, at one vertex. */
  convergence(vertices: Float64Array, vertex: number): number {
    return this.projection?.factors(vertices[STRIDE * vertex], vertices[STRIDE * vertex + 1]).convergence ?? NaN;
  }

  /** Undefined where the two vertices coincide. */
  directions(xy: Float64Array, vertices: Float64Array, from: number, to: number): Directions | undefined {
    const [x, y] = [xy[2 * to] - xy[2 * from], xy[2 * to + 1] - xy[2 * from + 1]];
    if (x === 0 && y === 0) return undefined;
    const { azi1 = NaN } = this.inverse(vertices, from, to, Geodesic.AZIMUTH);
    return { bearing: this.projection ? BEARINGS[this.crs.axes](x, y) : NaN, azimuth: azi1 * DEGREE };
  }

  /** Adds the ring's lengths, and gives the area that a polygon's ring encloses on the ellipsoid. */
  private addRing(xy: Float64Array, vertices: Float64Array, start: number, end: number, closed: boolean): number {
    this.toEquator = this.turned = 0;
    this.addEdges(xy, vertices, start, end - 1, closed);
    const last = end - 1;
    if (closed && last > start && (xy[2 * start] !== xy[2 * last] || xy[2 * start + 1] !== xy[2 * last + 1]))
      this.addEdges(edgeOf(xy, 2, last, start), edgeOf(vertices, STRIDE, last, start), 0, 1, closed);
    // The strips between a ring around a pole and the equator add up to the hemisphere less the ring's area.
    return Math.abs(this.turned) > Math.PI ? this.hemisphere - Math.abs(this.toEquator) : Math.abs(this.toEquator);
  }

  private addEdges(xy: Float64Array, vertices: Float64Array, first: number, last: number, hasArea: boolean): void {
    const { short } = this;
    let gridLength = 0;
    for (let at = 2 * first; at < 2 * last; at += 2) {
      const x = xy[at + 2] - xy[at];
      const y = xy[at + 3] - xy[at + 1];
      gridLength += Math.sqrt(x * x + y * y);
    }
    this.gridLength += gridLength * this.unit;
    for (let from = first; from < last; from++) {
      from = short.follow(vertices, from, last);
      this.ellipsoidLength += short.length;
      this.groundLength += short.length + short.gain;
      this.toEquator += short.area;
      this.turned += short.turned;
      if (from < last) this.addLongEdge(vertices, from, hasArea);
    }
  }

  private addLongEdge(vertices: Float64Array, from: number, hasArea: boolean): void {
    const [at, next] = [STRIDE * from, STRIDE * (from + 1)];
    const wanted = hasArea ? Geodesic.DISTANCE | Geodesic.AREA : Geodesic.DISTANCE;
    const { s12 = NaN, S12 = 0 } = this.inverse(vertices, from, from + 1, wanted);
    const radius = gaussianRadius(this.crs.datum.ellipsoid, (vertices[at + 1] + vertices[next + 1]) / 2);
    const step = vertices[next] - vertices[at];
    this.ellipsoidLength += s12;
    this.groundLength += s12 * (1 + (vertices[at + 2] + vertices[next + 2]) / 2 / radius);
    this.toEquator += S12;
    this.turned += Math.abs(step) < Math.PI ? step : nearest(step, 0, 2 * Math.PI);
  }

  private inverse(vertices: Float64Array, from: number, to: number, wanted: number) {
    return this.geodesic.Inverse(
      vertices[STRIDE * from + 1] / DEGREE,
      vertices[STRIDE * from] / DEGREE,
      vertices[STRIDE * to + 1] / DEGREE,
      vertices[STRIDE * to] / DEGREE,
      wanted,
    );
  }

  private takePointFactors(vertices: Float64Array, start: number, end: number): void {
    this.gridScale = this.heightFactor = 0;
    for (let at = STRIDE * start; at < STRIDE * end; at += STRIDE) {
      this.gridScale += (this.projection?.factors(vertices[at], vertices[at + 1]).scale ?? NaN) / (end - start);
      this.heightFactor += heightFactor(this.crs.datum.ellipsoid, vertices[at + 1], vertices[at + 2]) / (end - start);
    }
  }
}

/** Two vertices, as a path of their own. */
function edgeOf(values: Float64Array, stride: number, from: number, to: number): Float64Array {
  return Float64Array.from(
    [from, to].flatMap((vertex) => [...values.subarray(stride * vertex, stride * (vertex + 1))]),
  );
}

const BEARINGS: Readonly<Record<Crs["axes"], (x: number, y: number) => number>> = {
  "east-north": (x, y) => Math.atan2(x, y),
  "west-south": (x, y) => Math.atan2(-x, -y),
  "south-west": (x, y) => Math.atan2(-y, -x),
  "west-north": (x, y) => Math.atan2(-x, y),
  "north-west": (x, y) => Math.atan2(-y, x),
};
