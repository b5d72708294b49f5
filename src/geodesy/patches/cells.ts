// One polynomial for each cell of a coarse shift grid. Within a cell the bilinear shift is smooth, and so is the whole
// chain around it; across a border it has a kink.
//
// A quadratic on the point's square names the likely cell. The cell then works out the point's place itself, and
// answers only if that is clearly inside. The rest go through the chain's own passes. So a wrong guess costs time but
// never accuracy, also at the grid's edge.
import { CELL_CACHE, LOCATOR_CACHE, Patches } from "../../kernel/cache.js";
import type { Kernel } from "../../kernel/kernel.js";
import { GAP_COUNT, GAP_POINTS, SAMPLE_POINTS } from "../../kernel/layout.js";
import { fitPolynomial, mapped, patternFor, pointsOf, type Mapping } from "./polynomial.js";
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
}

const DEGREE = 4;
const PATTERN = patternFor(DEGREE, [-1 + 1e-5, -0.3, 0.3, 1 - 1e-5]);
const LOCATOR_PATTERN = patternFor(2, []);
/** In cells: a third of the margin that the kernel keeps from a border. */
const PLACE_TOLERANCE = 1e-5;

/** Gives the column and row. */
function fitLocator(kernel: Kernel, points: Float64Array, grid: GridChain): Float64Array | null {
  const outputs = mapped(points, grid.toGrid).map((angle, i) =>
    i % 2 ? (angle - grid.latitude) / grid.latitudeStep : (angle - grid.longitude) / grid.longitudeStep,
  );
  return fitPolynomial(kernel, 2, { inputs: LOCATOR_PATTERN.places, outputs, nodes: LOCATOR_PATTERN.nodes }, Infinity);
}

function through({ doubles }: Kernel, passes: readonly Pass[], xy: Float64Array): Float64Array {
  doubles.set(xy, SAMPLE_POINTS / 8);
  for (const pass of passes) pass(SAMPLE_POINTS, SAMPLE_POINTS + 8 * xy.length);
  return doubles.slice(SAMPLE_POINTS / 8, SAMPLE_POINTS / 8 + xy.length);
}

/** The cell's middle, and the polynomials about it for the place in the cell and for the result. */
function fitCell(kernel: Kernel, index: number, grid: GridChain): Float64Array | null {
  const { columns, longitudeStep, latitudeStep } = grid;
  const { places, nodes } = PATTERN;
  const longitude = grid.longitude + longitudeStep * ((index % columns) + 0.5);
  const latitude = grid.latitude + latitudeStep * (Math.floor(index / columns) + 0.5);
  const inputs = through(kernel, grid.fromGrid, pointsOf(PATTERN, longitude, latitude, longitudeStep, latitudeStep));
  const outputs = through(kernel, grid.passes, inputs);
  const origin = inputs.subarray(nodes - 1, nodes + 1);
  const place = fitPolynomial(kernel, 2, { inputs, outputs: places, nodes, origin }, PLACE_TOLERANCE);
  const result = fitPolynomial(kernel, DEGREE, { inputs, outputs, nodes, origin }, grid.tolerance);
  if (!place || !result) return null;
  const patch = new Float64Array(2 + place.length + result.length);
  patch.set(origin);
  patch.set(place, 2);
  patch.set(result, 2 + place.length);
  return patch;
}

/** Works only on the kernel's CHAIN_POINTS. */
export function cellsPass(kernel: Kernel, squares: Squares, grid: GridChain): Pass {
  const locators = new Patches(kernel, LOCATOR_CACHE, (index) =>
    fitLocator(kernel, squares.samples(index, LOCATOR_PATTERN), grid),
  );
  const cells = new Patches(kernel, CELL_CACHE, (index) => fitCell(kernel, index, grid));
  const { left, bottom, size } = squares;
  const locate = (at: number, end: number): number =>
    kernel.run.locateCells(at, end, locators.owner, left, bottom, 1 / size, grid.columns, grid.rows);
  return (start, end) => {
    for (let at = start; (at = locate(at, end)) < end;) locators.installMissing();
    kernel.integers[GAP_COUNT / 4] = 0;
    for (let at = start; (at = kernel.run.mapByCells(at, end, cells.owner)) < end;) cells.installMissing();
    const gapsEnd = GAP_POINTS + 16 * kernel.integers[GAP_COUNT / 4];
    if (gapsEnd === GAP_POINTS) return true;
    for (const pass of grid.passes) pass(GAP_POINTS, gapsEnd);
    kernel.run.fillGaps();
    return kernel.run.firstUnanswered(GAP_POINTS, gapsEnd) === gapsEnd;
  };
}
