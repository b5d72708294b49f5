import type { Crs, Unit } from "../crs/model.js";
import { DEGREE } from "../geodesy/operation.js";
import type { GroundPoint } from "../geodesy/ground/factors.js";
import type { ProjectionDefinition } from "../geodesy/projections/definition.js";

/** An ordinary projected CRS on the datum of `base`, whose heights and epoch it keeps. */
export function localCrs(base: Crs, name: string, projection: ProjectionDefinition, unit: Unit): Crs {
  const { datum, ellipsoidalHeight, vertical, epoch } = base;
  return {
    kind: "projected",
    name,
    datum,
    projection,
    unit,
    axes: "east-north",
    ...(ellipsoidalHeight && { ellipsoidalHeight }),
    ...(vertical && { vertical }),
    ...(epoch !== undefined && { epoch }),
  };
}

/** The point with its longitude counted from the datum's prime meridian, as projection definitions count theirs. */
export function fromPrimeMeridian<Point extends GroundPoint>(point: Point, { datum }: Crs): Point {
  return { ...point, longitude: point.longitude - datum.primeMeridian.longitude * DEGREE };
}
