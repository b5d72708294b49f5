// One polynomial for each cell of a coarse shift grid. Within a cell the bilinear shift is smooth, and so is the whole
// chain around it; across a border it has a kink.
//
// A quadratic on the point's square names the likely cell. The cell then works out the point's place itself, and
// answers only if that is clearly inside. The rest go through the chain's own passes. So a wrong guess costs time but
// never accuracy, also at the grid's edge.
import { CELL_CACHE, LOCATOR_CACHE, Patches } from "../../kernel/cache.js";
import type { Kernel } from "../../kernel/kernel.js";
import { FACTORS, GAP_COUNT, GAP_POINTS, SAMPLE_POINTS } from "../../kernel/layout.js";
import { fitInKernel, fitPolynomial, mapped, patternFor, pointsOf, type Mapping } from "./polynomial.js";
import type { Pass, Squares } from "./squares.js";

/** A chain through a grid. Its passes are quick enough to sample thousands of cells before JavaScript has warmed up. */
export interface GridChain {
  /** The grid's first node and its spacing, in radians, and how many cells it has. */
  readonly longitude: number;
  readonly latitude: number;
  readonly longitudeStep: number;
  readonly latitudeStep: number;
  readonly columns: number;
  readonly rows: number;
  /** From the chain's input to where the grid is looked up. It need only be roughly right. */
  readonly toGrid: Mapping;
  readonly fromGrid: readonly Pass[];
  /** The chain itself, and the most by which a cell may miss it. */
  readonly passes: readonly Pass[];
  readonly tolerance: number;
  /** Where on the shelf the threads share the locators, and the cells. */
  readonly groups: readonly (number | undefined)[];
}

const DEGREE = 4;
const PATTERN = patternFor(DEGREE, [-1 + 1e-5, -0.3, 0.3, 1 - 1e-5]);
const LOCATOR_PATTERN = patternFor(2, []);
/**
 * In cells. A cell takes the place of a point to be linear in x and y, and keeps a margin from its border for what that
 * misses: half as much again as at the samples, which reach to its corners, and a little for what lies beyond them.
 */
const LEAST_MARGIN = 3e-5;
const WIDEST_MARGIN = 0.1;
const PLACE_TERMS = 2;
const RESULT_TERMS = ((DEGREE + 1) * (DEGREE + 2)) / 2;

/** Gives the column and row. */
function fitLocator(kernel: Kernel, points: Float64Array, grid: GridChain): Float64Array | null {
  const outputs = mapped(points, grid.toGrid).map((angle, i) =>
    i % 2 ? (angle - grid.latitude) / grid.latitudeStep : (angle - grid.longitude) / grid.longitudeStep,
  );
  return fitPolynomial(kernel, 2, { inputs: LOCATOR_PATTERN.places, outputs, nodes: LOCATOR_PATTERN.nodes }, Infinity);
}

/** The cell's middle, and the polynomials about it: for the place, from -1 to 1 where the cell answers, and for the result. */
function fitCell(kernel: Kernel, inputs: Float64Array, outputs: Float64Array, tolerance: number): Float64Array | null {
  const { doubles } = kernel;
  const { places, nodes } = PATTERN;
  const patch = new Float64Array(2 * (1 + PLACE_TERMS + RESULT_TERMS));
  patch[0] = inputs[nodes - 1];
  patch[1] = inputs[nodes];
  const miss = fitInKernel(kernel, 1, { inputs, outputs: places, nodes, origin: patch });
  for (let axis = 0; axis < 2; axis++) {
    const margin = LEAST_MARGIN + 1.5 * miss + Math.abs(doubles[FACTORS / 8 + axis]);
    if (!(margin <= WIDEST_MARGIN)) return null;
    for (let at = 2 + axis; at < 2 * (1 + PLACE_TERMS); at += 2) patch[at] = doubles[FACTORS / 8 + at] / (0.5 - margin);
  }
  if (!(fitInKernel(kernel, DEGREE, { inputs, outputs, nodes, origin: patch }) <= tolerance)) return null;
  patch.set(doubles.subarray(FACTORS / 8, FACTORS / 8 + 2 * RESULT_TERMS), 2 * (1 + PLACE_TERMS));
  return patch;
}

/** Samples a cell by the chain's own passes, and fits it. */
function cellFitter(kernel: Kernel, grid: GridChain): (index: number) => Float64Array | null {
  const { columns, longitudeStep, latitudeStep } = grid;
  const end = SAMPLE_POINTS + 8 * PATTERN.places.length;
  const samples = kernel.doubles.subarray(SAMPLE_POINTS / 8, end / 8);
  const inputs = samples.slice();
  return (index) => {
    const longitude = grid.longitude + longitudeStep * ((index % columns) + 0.5);
    const latitude = grid.latitude + latitudeStep * (Math.floor(index / columns) + 0.5);
    pointsOf(PATTERN, longitude, latitude, longitudeStep, latitudeStep, samples);
    for (const pass of grid.fromGrid) pass(SAMPLE_POINTS, end);
    inputs.set(samples);
    for (const pass of grid.passes) pass(SAMPLE_POINTS, end);
    return fitCell(kernel, inputs, samples, grid.tolerance);
  };
}

/** Takes up to MOST_POINTS at a time. */
export function cellsPass(kernel: Kernel, squares: Squares, grid: GridChain): Pass {
  const locatorAt = (index: number): Float64Array | null =>
    fitLocator(kernel, squares.samples(index, LOCATOR_PATTERN), grid);
  const locators = new Patches(kernel, LOCATOR_CACHE, locatorAt, grid.groups[0]);
  const cells = new Patches(kernel, CELL_CACHE, cellFitter(kernel, grid), grid.groups[1]);
  const { left, bottom, size } = squares;
  const map = (at: number, end: number): number =>
    kernel.run.mapByCells(at, end, locators.owner, cells.owner, left, bottom, 1 / size, grid.columns, grid.rows);
  return (start, end) => {
    kernel.integers[GAP_COUNT / 4] = 0;
    for (let at = start; (at = map(at, end)) < end;) (kernel.results[1] ? cells : locators).installMissing();
    const gapsEnd = GAP_POINTS + 16 * kernel.integers[GAP_COUNT / 4];
    if (gapsEnd === GAP_POINTS) return true;
    for (const pass of grid.passes) pass(GAP_POINTS, gapsEnd);
    kernel.run.fillGaps();
    return kernel.run.firstUnanswered(GAP_POINTS, gapsEnd) === gapsEnd;
  };
}
