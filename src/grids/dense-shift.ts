// The fast path for a small shift grid such as BeTA2007: all its nodes in one array, and one flat loop.
import { STRIDE } from "../geodesy/operation.js";
import type { Lattice } from "./lattice.js";

/** Decoding this many takes a few milliseconds. */
const MAX_NODES = 1 << 16;

export const MAX_ITERATIONS = 12;
/** In radians: 0.006 mm. What then remains is smaller again by the grid's gradient. */
export const CONVERGED = 1e-12;

export function suitsDenseShift(lattices: readonly Lattice[]): boolean {
  const [{ layout, children }] = lattices;
  return (
    lattices.length === 1 && children.length === 0 && !layout.biquadratic && layout.columns * layout.rows <= MAX_NODES
  );
}

export class DenseShift {
  /** East and north in radians; NaN for no data. */
  private readonly nodes: Float32Array;
  /** The first node's longitude and latitude, then columns and rows per radian. */
  private readonly frame: Float64Array;
  private readonly columns: number;
  private readonly rows: number;

  constructor(lattice: Lattice) {
    const { longitude, latitude, longitudeStep, latitudeStep, columns, rows } = lattice.layout;
    this.frame = Float64Array.of(longitude, latitude, 1 / longitudeStep, 1 / latitudeStep);
    this.columns = columns | 0;
    this.rows = rows | 0;
    this.nodes = new Float32Array(2 * columns * rows);
    const node = new Float64Array(3);
    for (let k = 0; k < columns * rows; k++) {
      lattice.readNode(k % columns, Math.floor(k / columns), node);
      this.nodes[2 * k] = node[0];
      this.nodes[2 * k + 1] = node[1];
      if (node[0] === 0 && node[1] === 0 && lattice.zeroIsNoData?.()) this.nodes[2 * k] = NaN;
    }
  }

  /** Shifts the points that lie in the grid's interior, and hands each of the others to `general`. */
  run(xyzt: Float64Array, inverse: boolean, general: (xyzt: Float64Array, at: number) => void): void {
    const { nodes, frame, columns, rows } = this;
    const [longitude0, latitude0, columnsPerRadian, rowsPerRadian] = [frame[0], frame[1], frame[2], frame[3]];
    const next = 2 * columns;
    points: for (let i = 0; i < xyzt.length; i += STRIDE) {
      let longitude = xyzt[i];
      let latitude = xyzt[i + 1];
      for (let pass = 0; pass < MAX_ITERATIONS; pass++) {
        const x = (longitude - longitude0) * columnsPerRadian;
        const y = (latitude - latitude0) * rowsPerRadian;
        if (!(x >= 0 && y >= 0 && x < columns - 1 && y < rows - 1)) break;
        const u = x - (x | 0);
        const v = y - (y | 0);
        const a = (y | 0) * next + 2 * (x | 0);
        const b = a + next;
        const nearEast = nodes[a] + u * (nodes[a + 2] - nodes[a]);
        const nearNorth = nodes[a + 1] + u * (nodes[a + 3] - nodes[a + 1]);
        const east = nearEast + v * (nodes[b] + u * (nodes[b + 2] - nodes[b]) - nearEast);
        const north = nearNorth + v * (nodes[b + 1] + u * (nodes[b + 3] - nodes[b + 1]) - nearNorth);
        if (Number.isNaN(east + north)) break;
        const step = inverse ? Math.abs(xyzt[i] - east - longitude) + Math.abs(xyzt[i + 1] - north - latitude) : 0;
        longitude = inverse ? xyzt[i] - east : xyzt[i] + east;
        latitude = inverse ? xyzt[i + 1] - north : xyzt[i + 1] + north;
        if (step > CONVERGED) continue;
        xyzt[i] = longitude;
        xyzt[i + 1] = latitude;
        continue points;
      }
      general(xyzt, i);
    }
  }
}
