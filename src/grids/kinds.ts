// The kinds of grid, built on lattices of any format.
import type { Area } from "../crs/model.js";
import { offsetByField, type Field } from "../geodesy/datums/fields.js";
import { DEGREE, STRIDE } from "../geodesy/operation.js";
import { MAX_ITERATIONS } from "../kernel/layout.js";
import type { Grid, HorizontalGrid, ProjectedGrid, VerticalGrid } from "./grid.js";
import { interpolateIn, type Lattice } from "./lattice.js";

/** What a format's reader finds in a file. */
export interface GridContent extends Pick<VerticalGrid, "holds" | "sourceHeights"> {
  readonly kind: (Grid | ProjectedGrid)["kind"];
  /** The outermost lattices; the first that holds a point applies. */
  readonly lattices: readonly Lattice[];
  /** In a horizontal grid: the change of ellipsoidal height that goes with it (NADCON5). */
  readonly heightLattices?: readonly Lattice[];
  readonly source?: string;
  readonly target?: string;
  readonly correctsTo?: string;
  /** In a projected grid: metres east and north that are added to every offset. */
  readonly constant?: readonly number[];
  /** In a displacement grid: that of east and north. */
  readonly unit?: string;
}

/** In radians: 0.006 mm. What then remains is smaller again by the grid's gradient. */
const CONVERGED = 1e-12;
const EARTH_RADIUS = 6371000;
/** In radians, from 6 cm to 1.3 km, which is more than a datum shift moves a point. */
const BORDER_REACHES = [1e-8, 1e-6, 2e-5, 2e-4];

export function createGrid(path: string, content: GridContent): Grid | ProjectedGrid {
  const { kind, lattices, source, target, correctsTo, constant = [0, 0], unit } = content;
  const point = new Float64Array(2);
  const lookUp = (longitude: number, latitude: number): Lattice | undefined => {
    point[0] = longitude;
    point[1] = latitude;
    return interpolateIn(lattices, point, 0);
  };
  const covers = (longitude: number, latitude: number): boolean => {
    const values = lookUp(longitude, latitude)?.values;
    return values !== undefined && !Number.isNaN(values[0] + values[1] + values[2]);
  };
  const valuesAt: Field = (x, y, out) => {
    const values = lookUp(x, y)?.values;
    for (let axis = 0; axis < 3; axis++) out[axis] = values ? values[axis] : NaN;
  };
  if (kind === "projected") return { kind, path, source, target, ...offsetByField(valuesAt, constant) };
  const file = { path, area: areaOf(lattices), source, target, covers };
  if (kind === "horizontal") return { ...file, kind, correctsTo, ...horizontalShift(content) };
  if (kind === "velocity") return { ...file, kind, velocityAt: valuesAt };
  if (kind === "translation") return { ...file, kind, translationAt: valuesAt };
  if (kind === "displacement") {
    const displaces = (["vertical", "horizontal", "3d"] as const)[lattices[0].layout.factors.length - 1];
    const displacementAt: Field = (longitude, latitude, out) => {
      const values = lookUp(longitude, latitude)?.values;
      out.fill(0);
      if (values && displaces === "vertical") out[2] = values[0];
      else if (values) out.set(values);
    };
    return { ...file, kind, displaces, unit, displacementAt };
  }
  const heightAt = (longitude: number, latitude: number): number => {
    const lattice = lookUp(longitude, latitude);
    if (!lattice) return NaN;
    return Number.isNaN(lattice.values[0]) ? lattice.meanOfValidCorners() : lattice.values[0];
  };
  const { holds, sourceHeights } = content;
  return {
    ...file,
    kind,
    holds,
    sourceHeights,
    heightAt,
    covers: (longitude, latitude) => !Number.isNaN(heightAt(longitude, latitude)),
  };
}

function areaOf(lattices: readonly Lattice[]): Area {
  const degrees = (side: "west" | "south" | "east" | "north", pick: (a: number, b: number) => number): number =>
    Number((lattices.reduce((bound, lattice) => pick(bound, lattice[side]), lattices[0][side]) / DEGREE).toFixed(9));
  const [west, east] = [degrees("west", Math.min), degrees("east", Math.max)];
  const [south, north] = [Math.max(-90, degrees("south", Math.min)), Math.min(90, degrees("north", Math.max))];
  if (east - west >= 360) return [-180, south, 180, north];
  return [west - 360 * Math.floor((west + 180) / 360), south, east - 360 * Math.ceil((east - 180) / 360), north];
}

function horizontalShift({
  lattices,
  heightLattices,
}: GridContent): Pick<HorizontalGrid, "forward" | "inverse" | "plainLattices"> {
  let shiftsAreLarge: boolean | undefined;
  const zeroIsNoData = (): boolean => (shiftsAreLarge ??= typicalShift(lattices) > 1);
  const all = [...lattices];
  for (const lattice of all) {
    lattice.zeroIsNoData = zeroIsNoData;
    for (const child of lattice.children) all.push(child);
  }
  const there = (xyzt: Float64Array, at: number): void => shift(lattices, xyzt, at, 1);
  // NADCON5 defines its way back as the shift at the given point, subtracted; NOAA's software and PROJ do just that.
  const back = lattices[0].layout.biquadratic
    ? (xyzt: Float64Array, at: number): void => shift(lattices, xyzt, at, -1)
    : (xyzt: Float64Array, at: number): void => unshift(lattices, xyzt, at);
  const run = (xyzt: Float64Array, inverse: boolean): void => {
    for (let i = 0; i < xyzt.length; i += STRIDE) (inverse ? back : there)(xyzt, i);
  };
  return {
    plainLattices: heightLattices || all.some(({ layout }) => layout.biquadratic) ? undefined : lattices,
    forward(xyzt) {
      if (heightLattices) shiftHeights(heightLattices, xyzt, 1);
      run(xyzt, false);
    },
    inverse(xyzt) {
      run(xyzt, true);
      if (heightLattices) shiftHeights(heightLattices, xyzt, -1);
    },
  };
}

function shift(lattices: readonly Lattice[], xyzt: Float64Array, at: number, sign: number): void {
  const values = shiftAt(lattices, xyzt, at);
  xyzt[at] += values ? sign * values[0] : NaN;
  xyzt[at + 1] += values ? sign * values[1] : NaN;
}

function shiftHeights(lattices: readonly Lattice[], xyzt: Float64Array, sign: number): void {
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    const change = interpolateIn(lattices, xyzt, i)?.values[0] ?? NaN;
    if (Number.isNaN(change)) xyzt[i] = xyzt[i + 1] = NaN;
    else xyzt[i + 2] += sign * change;
  }
}

const guess = new Float64Array(2);
const probe = new Float64Array(2);

/** Solves p + shift(p) = q by fixed-point iteration. Only the solution has to lie on the grid. */
function unshift(lattices: readonly Lattice[], xyzt: Float64Array, at: number): void {
  guess[0] = xyzt[at];
  guess[1] = xyzt[at + 1];
  let solved = false;
  for (let pass = 0; pass < MAX_ITERATIONS; pass++) {
    const onGrid = shiftAt(lattices, guess);
    const values = onGrid ?? shiftBeside(lattices, guess);
    if (values === undefined) break;
    const step = Math.abs(xyzt[at] - values[0] - guess[0]) + Math.abs(xyzt[at + 1] - values[1] - guess[1]);
    guess[0] = xyzt[at] - values[0];
    guess[1] = xyzt[at + 1] - values[1];
    if (step > CONVERGED) continue;
    solved = onGrid !== undefined;
    break;
  }
  xyzt[at] = solved ? guess[0] : NaN;
  xyzt[at + 1] = solved ? guess[1] : NaN;
}

function shiftAt(lattices: readonly Lattice[], points: Float64Array, at = 0): Float64Array | undefined {
  const values = interpolateIn(lattices, points, at)?.values;
  return values === undefined || Number.isNaN(values[0] + values[1]) ? undefined : values;
}

/** The nearest shift to be had for a point that a shift may have carried over the grid's border. */
function shiftBeside(lattices: readonly Lattice[], point: Float64Array): Float64Array | undefined {
  for (const reach of BORDER_REACHES) {
    for (let direction = 0; direction < 9; direction++) {
      probe[0] = point[0] + reach * ((direction % 3) - 1);
      probe[1] = point[1] + reach * (Math.floor(direction / 3) - 1);
      const values = shiftAt(lattices, probe);
      if (values) return values;
    }
  }
  return undefined;
}

/**
 * The median shift in metres of a fixed sample of the nodes that are not zero. Some grids fill the land beyond their
 * border with zeros; among shifts of more than a metre, such a node can only mean that there is no data.
 */
function typicalShift(lattices: readonly Lattice[]): number {
  const node = new Float64Array(3);
  const shifts: number[] = [];
  for (let steps = 8; steps <= 128 && shifts.length < 8; steps *= 4) {
    for (const lattice of lattices) {
      const { columns, rows } = lattice.layout;
      const cosLatitude = Math.cos((lattice.south + lattice.north) / 2);
      for (let k = 0; k < steps * steps; k++) {
        const [across, down] = [((k % steps) + 0.5) / steps, (Math.floor(k / steps) + 0.5) / steps];
        lattice.readNode(Math.floor(across * columns), Math.floor(down * rows), node);
        const metres = EARTH_RADIUS * Math.hypot(node[0] * cosLatitude, node[1]);
        if (metres > 0) shifts.push(metres);
      }
    }
  }
  return shifts.sort((a, b) => a - b)[shifts.length >> 1] ?? 0;
}
