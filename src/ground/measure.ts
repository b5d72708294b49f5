// The lengths and areas of a feature in the grid, on the ellipsoid and on the ground, in metres.
import geographiclib from "geographiclib-geodesic";
import type { Crs } from "../crs/model.js";
import { POLYGON, doubleSignedArea, firstVertex, type Geometries } from "../features/geometries.js";
import { gaussianRadius } from "../geodesy/ellipsoid.js";
import { heightFactor, nearest } from "../geodesy/ground/factors.js";
import { ShortGeodesic } from "../geodesy/ground/short-geodesic.js";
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
  gridLength = 0;
  ellipsoidLength = 0;
  groundLength = 0;
  gridArea = 0;
  ellipsoidArea = 0;
  groundArea = 0;
  gridScale = NaN;
  heightFactor = NaN;
  private readonly geodesic: InstanceType<typeof Geodesic.Geodesic>;
  private readonly short: ShortGeodesic;
  private readonly hemisphere: number;
  private readonly unit: number;

  constructor(
    private readonly crs: Crs,
    private readonly projection: Projection | undefined,
  ) {
    this.geodesic = new Geodesic.Geodesic(crs.datum.ellipsoid.a, crs.datum.ellipsoid.f);
    this.short = new ShortGeodesic(crs.datum.ellipsoid);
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
    const wanted = closed ? Geodesic.DISTANCE | Geodesic.AREA : Geodesic.DISTANCE;
    let toEquator = 0;
    let turned = 0;
    for (let from = start; from < (closed ? end : end - 1); from++) {
      const to = from + 1 < end ? from + 1 : start;
      const x = xy[2 * to] - xy[2 * from];
      const y = xy[2 * to + 1] - xy[2 * from + 1];
      if (x === 0 && y === 0) continue;
      const latitude = (vertices[STRIDE * from + 1] + vertices[STRIDE * to + 1]) / 2;
      const height = (vertices[STRIDE * from + 2] + vertices[STRIDE * to + 2]) / 2;
      const step = vertices[STRIDE * to] - vertices[STRIDE * from];
      const east = Math.abs(step) < Math.PI ? step : nearest(step, 0, 2 * Math.PI);
      const isShort = this.short.solve(latitude, east, vertices[STRIDE * to + 1] - vertices[STRIDE * from + 1]);
      const long = isShort ? undefined : this.inverse(vertices, from, to, wanted);
      const length = long?.s12 ?? this.short.length;
      this.gridLength += Math.sqrt(x * x + y * y) * this.unit;
      this.ellipsoidLength += length;
      const curvature = isShort ? this.short.curvature : 1 / gaussianRadius(this.crs.datum.ellipsoid, latitude);
      this.groundLength += length * (1 + height * curvature);
      toEquator += long?.S12 ?? this.short.area;
      turned += east;
    }
    // The strips between a ring around a pole and the equator add up to the hemisphere less the ring's area.
    return Math.abs(turned) > Math.PI ? this.hemisphere - Math.abs(toEquator) : Math.abs(toEquator);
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

const BEARINGS: Readonly<Record<Crs["axes"], (x: number, y: number) => number>> = {
  "east-north": (x, y) => Math.atan2(x, y),
  "west-south": (x, y) => Math.atan2(-x, -y),
  "south-west": (x, y) => Math.atan2(-y, -x),
  "west-north": (x, y) => Math.atan2(-x, y),
  "north-west": (x, y) => Math.atan2(-y, x),
};
