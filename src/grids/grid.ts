import type { Area } from "../crs/model.js";
import type { Operation } from "../geodesy/operation.js";

/** Longitudes and latitudes are in radians from Greenwich. Values are read on demand, through a bounded cache. */
interface GridFile {
  readonly path: string;
  readonly area: Area;
  /** The systems that the header names, as written ("DHDN90", "EPSG:4314"). */
  readonly source?: string;
  readonly target?: string;
  /** Whether the point has a value: it is inside the grid, and not in a cell without data. */
  covers(longitude: number, latitude: number): boolean;
}

/** Shifts geodetic points; one that is off the grid becomes NaN. */
export interface HorizontalGrid extends GridFile, Operation {
  readonly kind: "horizontal";
}

export interface VerticalGrid extends GridFile {
  readonly kind: "vertical";
  /** The geoid height or vertical offset in metres; NaN off the grid. */
  heightAt(longitude: number, latitude: number): number;
}

export interface VelocityGrid extends GridFile {
  readonly kind: "velocity";
  /** Writes east, north and up in metres a year to `velocity`; NaN off the grid. */
  velocityAt(longitude: number, latitude: number, velocity: Float64Array): void;
}

export type Grid = HorizontalGrid | VerticalGrid | VelocityGrid;
