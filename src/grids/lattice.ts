import { DEGREE } from "../geodesy/operation.js";
import { cacheBlock, type Blocks } from "./block-cache.js";
import type { GridFile } from "./grid-file.js";

/** One rectangle of regularly spaced nodes, as a format's header describes it. Angles are in radians. */
export interface LatticeLayout {
  /** Of the node in the file's first row and column. A step is negative where the file runs west or south. */
  readonly longitude: number;
  readonly latitude: number;
  readonly longitudeStep: number;
  readonly latitudeStep: number;
  readonly columns: number;
  readonly rows: number;
  /** For each band, what turns a stored value into radians east and north, metres or metres a year. */
  readonly factors: readonly number[];
  readonly biquadratic?: boolean;
  /** Whether the nodes are spaced in metres east and north, which then stand in place of the angles. */
  readonly projected?: boolean;
  readonly blockColumns: number;
  readonly blockRows: number;
  /** The nodes of one block, row by row with their bands together; finite, or NaN for no data. Edge blocks are padded. */
  readBlock(blockColumn: number, blockRow: number): Float32Array;
}

/** In cells: a point on the border must not fall off through rounding. */
const EDGE = 2e-5;
const TURN = 2 * Math.PI;

/** The block last used, which spares most lookups. */
const latest: { owner: Blocks; key: number; block: Float32Array } = {
  owner: new Map(),
  key: 0,
  block: new Float32Array(0),
};

/** Interpolates in one lattice. Points are passed as an array and an index, so that no number is boxed. */
export class Lattice {
  /** The result of the last `interpolate`, by band. */
  readonly values = new Float64Array(3);
  /** Finer lattices that lie within this one. */
  readonly children: Lattice[] = [];
  readonly west: number;
  readonly east: number;
  readonly south: number;
  readonly north: number;
  /** Asked when a node is zero in its first two bands: whether that means no data. */
  zeroIsNoData: (() => boolean) | undefined;
  // Copies from the layout, whose shape differs from format to format, which would slow the loops.
  private readonly bands: number;
  private readonly factors: Float64Array;
  private readonly columns: number;
  private readonly blockColumns: number;
  private readonly blockRows: number;
  private readonly columnsPerRadian: number;
  private readonly rowsPerRadian: number;
  /** One more than the last column where the lattice closes round the globe. */
  private readonly lastColumn: number;
  private readonly blocks: Blocks = new Map();
  /** The point of the last `locate`, in columns and rows. */
  private readonly position = new Float64Array(2);
  /** The 2 x 2 or 3 x 3 nodes last used, three bands each: consecutive vertices mostly share them. */
  private readonly window = new Float64Array(27);
  private windowColumn = -1;
  private windowRow = -1;

  constructor(
    readonly layout: LatticeLayout,
    file: GridFile,
  ) {
    const { longitude, latitude, longitudeStep, latitudeStep, columns, rows } = layout;
    const closes = !layout.projected && Math.abs(Math.abs(columns * longitudeStep) - TURN) < 1e-8;
    this.lastColumn = (closes ? columns : columns - 1) | 0;
    const [farLongitude, farLatitude] = [
      longitude + this.lastColumn * longitudeStep,
      latitude + (rows - 1) * latitudeStep,
    ];
    [this.west, this.east] = [Math.min(longitude, farLongitude), Math.max(longitude, farLongitude)];
    [this.south, this.north] = [Math.min(latitude, farLatitude), Math.max(latitude, farLatitude)];
    const onGlobe = Math.max(-this.west, this.east) <= 2 * TURN && Math.max(-this.south, this.north) <= 95 * DEGREE;
    const spaced = Math.min(Math.abs(longitudeStep), Math.abs(latitudeStep)) > 1e-10;
    const isPlaced = layout.projected ? Number.isFinite(farLongitude + farLatitude) : onGlobe;
    if (!(isPlaced && spaced && Math.min(columns, rows) >= (layout.biquadratic ? 3 : 2))) {
      throw file.damaged("its extent and spacing are not those of a grid of longitudes and latitudes");
    }
    this.bands = layout.factors.length;
    this.factors = Float64Array.from(layout.factors);
    [this.columns, this.blockColumns, this.blockRows] = [columns | 0, layout.blockColumns | 0, layout.blockRows | 0];
    this.columnsPerRadian = 1 / longitudeStep;
    this.rowsPerRadian = 1 / latitudeStep;
  }

  /** Whether the point lies inside; if so, it is the one that `interpolate` takes. */
  locate(points: Float64Array, at: number): boolean {
    const { layout } = this;
    const y = (points[at + 1] - layout.latitude) * this.rowsPerRadian;
    if (!(y >= -EDGE && y <= layout.rows - 1 + EDGE)) return false;
    let x = (points[at] - layout.longitude) * this.columnsPerRadian;
    if (!(x >= -EDGE && x <= this.lastColumn + EDGE)) {
      if (layout.projected) return false;
      const turn = Math.abs(TURN * this.columnsPerRadian);
      x -= turn * Math.floor((x + EDGE) / turn);
      if (!(x >= -2 * EDGE && x <= this.lastColumn + EDGE)) return false;
    }
    this.position[0] = x;
    this.position[1] = y;
    return true;
  }

  /** Sets `values`; they are NaN if a node that they rest on has no data. */
  interpolate(): void {
    if (this.layout.biquadratic) return this.interpolateBiquadratic();
    const { position, window, values } = this;
    const column = Math.min(position[0] | 0, this.lastColumn - 1);
    const row = Math.min(position[1] | 0, this.layout.rows - 2);
    if (column !== this.windowColumn || row !== this.windowRow) this.loadWindow(column, row, 2);
    const u = position[0] - column;
    const v = position[1] - row;
    for (let band = 0; band < this.bands; band++) {
      const near = window[band] + u * (window[band + 3] - window[band]);
      const far = window[band + 6] + u * (window[band + 9] - window[band + 6]);
      values[band] = near + v * (far - near);
    }
  }

  /** After a bilinear `interpolate` that gave NaN: the weighted mean of those corners that have a value, as in PROJ. */
  meanOfValidCorners(): number {
    if (this.layout.biquadratic) return NaN;
    const u = this.position[0] - this.windowColumn;
    const v = this.position[1] - this.windowRow;
    let sum = 0;
    let weights = 0;
    for (let corner = 0; corner < 4; corner++) {
      const value = this.window[3 * corner];
      if (Number.isNaN(value)) continue;
      const weight = (corner & 1 ? u : 1 - u) * (corner & 2 ? v : 1 - v);
      sum += weight * value;
      weights += weight;
    }
    return weights > 0 ? sum / weights : NaN;
  }

  /** Writes the bands of one node to `out`, as they are stored but for their unit. */
  readNode(column: number, row: number, out: Float64Array): void {
    const node = this.findNode(column, row);
    for (let band = 0; band < this.bands; band++) out[band] = latest.block[node + band] * this.factors[band];
  }

  /** Writes east and north of `size` by `size` nodes to `out`, row by row, skipping those beyond the lattice. */
  copyShifts(firstColumn: number, firstRow: number, size: number, out: Float32Array, start: number): void {
    const { bands, blockColumns, blockRows } = this;
    const [toEast, toNorth] = [this.factors[0], this.factors[1]];
    const endColumn = Math.min(firstColumn + size, this.columns);
    const endRow = Math.min(firstRow + size, this.layout.rows);
    // One rectangle for each block that the nodes reach into.
    for (let row = firstRow, height; row < endRow; row += height) {
      height = Math.min(endRow - row, blockRows - (row % blockRows));
      for (let column = firstColumn, width; column < endColumn; column += width) {
        width = Math.min(endColumn - column, blockColumns - (column % blockColumns));
        const corner = this.findNode(column, row);
        const { block } = latest;
        for (let j = 0; j < height; j++) {
          let at = start + 2 * (size * (row + j - firstRow) + column - firstColumn);
          for (let node = corner + j * blockColumns * bands, end = at + 2 * width; at < end; node += bands, at += 2) {
            const east = Math.fround(block[node] * toEast);
            const north = Math.fround(block[node + 1] * toNorth);
            out[at] = east;
            out[at + 1] = north;
            if (east === 0 && north === 0 && this.zeroIsNoData?.()) out[at] = NaN;
          }
        }
      }
    }
  }

  /** Makes the node's block the latest, and gives its index there. */
  private findNode(column: number, row: number): number {
    const { blockColumns, blockRows } = this;
    if (column === this.columns) column = 0;
    const blockColumn = (column / blockColumns) | 0;
    const blockRow = (row / blockRows) | 0;
    const key = blockRow * this.columns + blockColumn;
    if (key !== latest.key || this.blocks !== latest.owner) {
      let block = this.blocks.get(key);
      if (!block) cacheBlock(this.blocks, key, (block = this.layout.readBlock(blockColumn, blockRow)));
      latest.owner = this.blocks;
      latest.key = key;
      latest.block = block;
    }
    return ((row - blockRow * blockRows) * blockColumns + column - blockColumn * blockColumns) * this.bands;
  }

  /** NADCON5's method: a parabola each way through the 3 x 3 nodes about the nearest (NOAA TM NOS NGS 84). */
  private interpolateBiquadratic(): void {
    const { position, window, values } = this;
    const column = Math.max(0, Math.min(Math.ceil(position[0] - 1.5), this.lastColumn - 2));
    const row = Math.max(0, Math.min(Math.ceil(position[1] - 1.5), this.layout.rows - 3));
    if (column !== this.windowColumn || row !== this.windowRow) this.loadWindow(column, row, 3);
    const u = position[0] - column;
    for (let band = 0; band < this.bands; band++) {
      values[band] = parabola(
        position[1] - row,
        parabola(u, window[band], window[band + 3], window[band + 6]),
        parabola(u, window[band + 9], window[band + 12], window[band + 15]),
        parabola(u, window[band + 18], window[band + 21], window[band + 24]),
      );
    }
  }

  private loadWindow(column: number, row: number, size: number): void {
    const { window, bands, factors, blockColumns, blockRows } = this;
    const inOneBlock =
      (column % blockColumns) + size <= blockColumns &&
      (row % blockRows) + size <= blockRows &&
      column + size <= this.columns;
    this.windowColumn = -1;
    const first = this.findNode(column, row);
    let hasZero = false;
    for (let j = 0, at = 0; j < size; j++) {
      for (let i = 0; i < size; i++, at += 3) {
        const node = inOneBlock ? first + (j * blockColumns + i) * bands : this.findNode(column + i, row + j);
        const { block } = latest;
        // Back to the file's single precision, as in PROJ, so that the two agree to the last digits.
        for (let band = 0; band < bands; band++) window[at + band] = Math.fround(block[node + band] * factors[band]);
        if (window[at] === 0 && window[at + 1] === 0) hasZero = true;
      }
    }
    if (hasZero && this.zeroIsNoData?.()) {
      for (let at = 0; at < window.length; at += 3) if (window[at] === 0 && window[at + 1] === 0) window[at] = NaN;
    }
    this.windowColumn = column;
    this.windowRow = row;
  }
}

function parabola(x: number, at0: number, at1: number, at2: number): number {
  return at0 + x * (at1 - at0) + 0.5 * x * (x - 1) * (at2 - 2 * at1 + at0);
}

/** The finest lattice that holds the point, which it has located; undefined outside them all. */
export function latticeAt(lattices: readonly Lattice[], points: Float64Array, at: number): Lattice | undefined {
  let found: Lattice | undefined;
  for (let k = 0; k < lattices.length; k++) {
    if (!lattices[k].locate(points, at)) continue;
    found = lattices[k];
    lattices = found.children;
    k = -1;
  }
  return found;
}

/** The same, with its `values` set. */
export function interpolateIn(lattices: readonly Lattice[], points: Float64Array, at: number): Lattice | undefined {
  const found = latticeAt(lattices, points, at);
  found?.interpolate();
  return found;
}
