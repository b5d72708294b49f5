// Dennis 2016, design step 5: a false origin in round numbers, whose coordinates cannot be taken for another grid's.
import { projectionOf } from "../../src/crs/conversion.js";
import type { Crs } from "../../src/crs/model.js";
import { projectedCrsOn } from "../../src/crs/registry/registry.js";
import { DatumflowError } from "../../src/features/errors.js";
import { regionOf } from "../../src/geodesy/ground/design.js";
import type { GroundPoint } from "../../src/geodesy/ground/factors.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { MapGrid } from "./grid.js";
import { covers, utmOn } from "./official-grid.js";

type Pair = readonly [number, number];

/** The coordinates of the site's centre in the official grid, UTM, and every registered grid of that datum and place. */
export async function rivalCoordinates(official: MapGrid, points: readonly GroundPoint[]): Promise<Pair[]> {
  const region = regionOf(points);
  const centre = { longitude: region.longitude * DEGREE, latitude: region.latitude * DEGREE, height: 0 };
  const { id } = official.crs.datum;
  const registered = (id === undefined ? [] : projectedCrsOn(id)).filter(({ area }) => area && covers(area, region));
  const rivals = [official.coordinatesOf(centre)];
  for (const crs of [utmOn(official.crs, region), ...registered]) {
    try {
      const at = Float64Array.of(centre.longitude, centre.latitude, 0, NaN);
      (await projectionOf(crs)).forward(at);
      rivals.push([at[0] / crs.unit.factor, at[1] / crs.unit.factor]);
    } catch (error) {
      // Without its projection we cannot compute the coordinates to avoid, so the grid is left out.
      if (!(error instanceof DatumflowError)) throw error;
    }
  }
  return rivals;
}

/**
 * `crs` with the smallest round false origin at which all coordinates are positive, every northing exceeds every
 * easting, and the site lies well clear of where it lies in each rival grid, whichever way round that one's axes are.
 */
export async function withFalseOrigin(crs: Crs, points: readonly GroundPoint[], rivals: readonly Pair[]): Promise<Crs> {
  const grid = await MapGrid.open(crs);
  const [minX, minY, maxX, maxY] = grid.extentOf(points);
  const size = Math.max(maxX - minX, maxY - minY);
  const step = size > 200_000 ? 100_000 : 10_000;
  const clearance = size + 50_000;
  const roundUp = (value: number) => Math.max(0, step * Math.ceil(value / step));
  for (let margin = step; ; margin += step) {
    const easting = roundUp(margin - minX);
    const northing = roundUp(easting + maxX + step - minY);
    const [x, y] = [easting + (minX + maxX) / 2, northing + (minY + maxY) / 2];
    const isNear = (a: number, b: number) => Math.max(Math.abs(a - x), Math.abs(b - y)) < clearance;
    if (rivals.some(([a, b]) => isNear(a, b) || isNear(b, a))) continue;
    const origin = { falseEasting: easting * crs.unit.factor, falseNorthing: northing * crs.unit.factor };
    return { ...crs, projection: crs.projection && { ...crs.projection, ...origin } };
  }
}
