import { WGS84 } from "../../src/geodesy/ellipsoid.js";
import { regionOf } from "../../src/geodesy/ground/design.js";
import { nearest, type GroundPoint } from "../../src/geodesy/ground/factors.js";
import { DEGREE } from "../../src/geodesy/operation.js";

const MOST_CELLS_ACROSS = 64;

/**
 * Square cells over the box of some points, in an equirectangular plane: metres east and north of the box's centre.
 * The plane only places samples and draws maps; nothing is measured in it.
 */
export class Raster {
  readonly longitude: number;
  readonly latitude: number;
  readonly cellSize: number;
  readonly columns: number;
  readonly rows: number;
  private readonly parallelRadius: number;

  constructor(points: readonly GroundPoint[]) {
    const region = regionOf(points);
    this.longitude = region.longitude * DEGREE;
    this.latitude = region.latitude * DEGREE;
    this.parallelRadius = WGS84.a * Math.cos(this.latitude);
    const width = 2 * points.reduce((most, point) => Math.max(most, this.x(point)), 0);
    const height = 2 * points.reduce((most, point) => Math.max(most, this.y(point)), 0);
    this.cellSize = Math.max(width, height, 1) / MOST_CELLS_ACROSS;
    this.columns = Math.max(1, Math.ceil(width / this.cellSize));
    this.rows = Math.max(1, Math.ceil(height / this.cellSize));
  }

  x({ longitude }: GroundPoint): number {
    return nearest(longitude - this.longitude, 0, 2 * Math.PI) * this.parallelRadius;
  }

  y({ latitude }: GroundPoint): number {
    return (latitude - this.latitude) * WGS84.a;
  }

  /** A point's column and row, with fractions; whole numbers are the centres of cells, from the south-west. */
  cellOf(point: GroundPoint): [number, number] {
    return [
      this.x(point) / this.cellSize + (this.columns - 1) / 2,
      this.y(point) / this.cellSize + (this.rows - 1) / 2,
    ];
  }

  /** Gives the ground at a column and row, its height weighted by the inverse fourth power of the distance to `known`. */
  surface(known: readonly GroundPoint[]): (column: number, row: number) => GroundPoint {
    const cells = Float64Array.from(known.flatMap((point) => [...this.cellOf(point), point.height]));
    return (column, row) => {
      let [sum, weights] = [0, 0];
      for (let i = 0; i < cells.length; i += 3) {
        const squared = (cells[i] - column) * (cells[i] - column) + (cells[i + 1] - row) * (cells[i + 1] - row) + 1e-9;
        sum += cells[i + 2] / (squared * squared);
        weights += 1 / (squared * squared);
      }
      const x = (column - (this.columns - 1) / 2) * this.cellSize;
      const y = (row - (this.rows - 1) / 2) * this.cellSize;
      const longitude = nearest(this.longitude + x / this.parallelRadius, 0, 2 * Math.PI);
      return { longitude, latitude: this.latitude + y / WGS84.a, height: sum / weights };
    };
  }
}
