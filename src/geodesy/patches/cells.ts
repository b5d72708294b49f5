// One polynomial for each cell of a coarse shift grid. Within a cell the bilinear shift is smooth, and so is the whole
// chain around it; across a border it has a kink.
//
// A quadratic on the point's square names the likely cell. The cell then works out the point's place itself, and
// answers only if that is clearly inside. So a wrong guess costs time but never accuracy, also at the grid's edge.
import { CELL_CACHE, LOCATOR_CACHE, Patches } from "../../kernel/cache.js";
import type { Kernel } from "../../kernel/kernel.js";
import { STRIDE } from "../operation.js";
import { fitPolynomial, largestMiss, mapped, samplePoints, type Mapping } from "./polynomial.js";
import type { Pass, Smooth, Squares } from "./squares.js";

/** How the input's coordinates relate to places in a grid, which count columns and rows from its first node. */
export interface GridCells {
  readonly columns: number;
  readonly rows: number;
  /** It need only be roughly right. */
  readonly toPlace: Mapping;
  readonly fromPlace: Mapping;
}

const DEGREE = 4;
/** From -1 to 1 across a cell: the zeros of the Chebyshev polynomial T_5, and other points up to the corners. */
const NODES = [-0.951, -0.588, 0, 0.588, 0.951];
const CHECKS = [-1 + 1e-5, -0.3, 0.3, 1 - 1e-5];
const HALF = [0.5, 0.5] as const;
const NODE_PLACES = samplePoints(NODES, [0, 0], HALF);
const CHECK_PLACES = samplePoints(CHECKS, [0, 0], HALF);
/** In cells: a third of the margin that the kernel keeps from a border. */
const PLACE_TOLERANCE = 1e-5;

function fitLocator(squares: Squares, index: number, { toPlace }: GridCells): Float64Array {
  return fitPolynomial(2, NODE_PLACES, mapped(squares.samples(index, NODES), toPlace));
}

function moveToOrigin(xyzt: Float64Array, x: number, y: number): void {
  for (let i = 0; i < xyzt.length; i += STRIDE) {
    xyzt[i] -= x;
    xyzt[i + 1] -= y;
  }
}

/** The cell's middle, and the polynomials about it for the place in the cell and for the result. */
function fitCell(index: number, grid: GridCells, { exact, tolerance, admits }: Smooth): Float64Array | null {
  const middle = [(index % grid.columns) + 0.5, Math.floor(index / grid.columns) + 0.5] as const;
  const [nodes, checks] = [NODES, CHECKS].map((steps) => mapped(samplePoints(steps, middle, HALF), grid.fromPlace));
  if (admits && !admits(checks)) return null;
  const [atNodes, atChecks] = [mapped(nodes, exact), mapped(checks, exact)];
  const middleNode = (nodes.length - STRIDE) / 2;
  const [x, y] = [nodes[middleNode], nodes[middleNode + 1]];
  moveToOrigin(nodes, x, y);
  moveToOrigin(checks, x, y);
  const place = fitPolynomial(2, nodes, NODE_PLACES);
  const result = fitPolynomial(DEGREE, nodes, atNodes);
  if (!(largestMiss(place, 2, checks, CHECK_PLACES) <= PLACE_TOLERANCE)) return null;
  if (!(largestMiss(result, DEGREE, checks, atChecks) <= tolerance)) return null;
  const patch = new Float64Array(2 + place.length + result.length);
  patch.set([x, y]);
  patch.set(place, 2);
  patch.set(result, 2 + place.length);
  return patch;
}

/** Works only on the kernel's CHAIN_POINTS. */
export function cellsPass(kernel: Kernel, squares: Squares, grid: GridCells, smooth: Smooth): Pass {
  const locators = new Patches(kernel, LOCATOR_CACHE, (index) => fitLocator(squares, index, grid));
  const cells = new Patches(kernel, CELL_CACHE, (index) => fitCell(index, grid, smooth));
  const { left, bottom, size } = squares;
  const locate = (at: number, end: number): number =>
    kernel.run.locateCells(at, end, locators.owner, left, bottom, 1 / size, grid.columns, grid.rows);
  return (start, end) => {
    for (let at = start; (at = locate(at, end)) < end;) locators.installMissing();
    for (let at = start; (at = kernel.run.mapByCells(at, end, cells.owner)) < end;) cells.installMissing();
  };
}
