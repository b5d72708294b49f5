// A projected CRS, with the factors between its grid distances and those on the ground.
import { projectionOf, toGeodetic } from "../../src/crs/conversion.js";
import type { Crs } from "../../src/crs/model.js";
import { extentOf, type Extent } from "../../src/features/geometries.js";
import { heightFactor, scaleLimits, type GroundPoint } from "../../src/geodesy/ground/factors.js";
import { STRIDE, type Operation } from "../../src/geodesy/operation.js";
import type { Projection } from "../../src/geodesy/projections/definition.js";

export class MapGrid {
  private constructor(
    readonly crs: Crs,
    readonly projection: Projection,
    private readonly geodetic: Operation,
  ) {}

  static async open(crs: Crs): Promise<MapGrid> {
    return new MapGrid(crs, await projectionOf(crs), await toGeodetic(crs));
  }

  /** In the CRS's unit; NaN where the point cannot be projected. */
  coordinatesOf({ longitude, latitude }: GroundPoint): [number, number] {
    const at = Float64Array.of(longitude, latitude, 0, NaN);
    this.geodetic.inverse(at);
    return [at[0], at[1]];
  }

  /** The box of at least one point, in the CRS's unit. */
  extentOf(points: readonly GroundPoint[]): Extent {
    const xyzt = new Float64Array(STRIDE * points.length);
    points.forEach(({ longitude, latitude }, i) => {
      xyzt[STRIDE * i] = longitude;
      xyzt[STRIDE * i + 1] = latitude;
    });
    this.geodetic.inverse(xyzt);
    return extentOf(xyzt.filter((_, i) => i % STRIDE < 2)) ?? [NaN, NaN, NaN, NaN];
  }

  pointAt(x: number, y: number, height: number): GroundPoint {
    const at = Float64Array.of(x, y, 0, NaN);
    this.geodetic.forward(at);
    return { longitude: at[0], latitude: at[1], height };
  }

  /** The least and greatest combined factor over all directions; they are equal in a conformal projection. */
  factorsAt(point: GroundPoint): [number, number] {
    const { ellipsoid } = this.crs.datum;
    const lowering = heightFactor(ellipsoid, point.latitude, point.height);
    if (this.projection.conformal) {
      const factor = this.projection.factors(point.longitude, point.latitude).scale * lowering;
      return [factor, factor];
    }
    const [least, greatest] = scaleLimits(this.projection, ellipsoid, point);
    return [least * lowering, greatest * lowering];
  }

  /** The combined factor in the worst direction, once the coordinates are divided by `siteFactor`. */
  worstFactorAt(point: GroundPoint, siteFactor = 1): number {
    const [least, greatest] = this.factorsAt(point);
    return (siteFactor - least > greatest - siteFactor ? least : greatest) / siteFactor;
  }
}
