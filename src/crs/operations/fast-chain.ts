// The engine's fast path: polynomials that stand in for a whole transformation, from the source's x and y to the
// target's. They answer only for points that need no check; the engine takes all others through the exact chain.
import { DEGREE, STRIDE, type Operation } from "../../geodesy/operation.js";
import { cellsPass } from "../../geodesy/patches/cells.js";
import { mapped, type Mapping } from "../../geodesy/patches/polynomial.js";
import { Squares, squaresPass, type Pass } from "../../geodesy/patches/squares.js";
import { isCheap } from "../../geodesy/projections/accelerated.js";
import type { HorizontalGrid } from "../../grids/grid.js";
import type { Lattice } from "../../grids/lattice.js";
import { fileStateOf } from "../../grids/open.js";
import { windowsPass } from "../../grids/windows.js";
import { loadKernel, type Kernel } from "../../kernel/kernel.js";
import { CHAIN_POINTS } from "../../kernel/layout.js";
import { sharedShelf } from "../../kernel/shelf.js";
import { definitionOf, toGeodeticByFormulae } from "../conversion.js";
import type { Area, Crs } from "../model.js";
import { Recent } from "../recent.js";
import { sizeOf, widthOf, wrapLongitudeDegrees } from "./areas.js";
import { openGridOf } from "./grid-steps.js";
import type { Step, Transformation } from "./model.js";

/** In metres on the Earth, for each pass. A cell is fitted to two of them, so it keeps within 0.0015 mm of the formulae. */
const TOLERANCE = 5e-7;
const EARTH_RADIUS = 6.4e6;
/** The side of a square, roughly; and of one in longitude and latitude, which is 100 km high. */
const SQUARE_METRES = 7e4;
const SQUARE_RADIANS = 2 ** -6;
/** A cell's polynomial costs as much as some hundreds of points, and holds 352 bytes. */
const MOST_CELLS = 1 << 15;

/** The exact chain, in its parts. */
interface ExactChain {
  readonly transformation: Transformation;
  readonly fromSource: Operation;
  /** One for each of the transformation's steps. */
  readonly shifts: readonly Mapping[];
  readonly fromTarget: Operation;
  /** Where a point needs no check, on the source datum. */
  readonly safeArea: Area;
}

export class FastChain {
  /** The results of the last `map`, until any chain of this thread maps again. */
  readonly results: Float64Array;

  /** With `needsFlatPoints` the results hold only for points without Z. */
  constructor(
    private readonly kernel: Kernel,
    private readonly passes: readonly Pass[],
    readonly needsFlatPoints: boolean,
  ) {
    this.results = kernel.doubles.subarray(CHAIN_POINTS / 8);
  }

  /** Takes up to MOST_POINTS, and tells whether it answered for all. The others' results are NaN. */
  map(xy: Float64Array): boolean {
    const end = CHAIN_POINTS + 8 * xy.length;
    this.results.set(xy);
    let isComplete = false;
    for (const pass of this.passes) isComplete = pass(CHAIN_POINTS, end);
    return isComplete || this.kernel.run.firstUnanswered(CHAIN_POINTS, end) === end;
  }
}

/** Any kind of step that is not named here takes the exact chain. */
function isSmooth(step: Step): boolean {
  if (step.kind === "helmert") return step.parameters.rates === undefined;
  return step.kind === "molodensky" || step.kind === "offset";
}

function inTurn(...mappings: readonly Mapping[]): Mapping {
  return (xyzt) => mappings.forEach((mapping) => mapping(xyzt));
}

function metresPerUnit({ kind, unit }: Crs): number {
  return kind === "geographic" ? EARTH_RADIUS * unit.factor : unit.factor;
}

function squaresAbout(centre: Float64Array, metres: number): Squares {
  return new Squares([centre[0], centre[1]], 2 ** Math.round(Math.log2(SQUARE_METRES / metres)));
}

/** The geodetic middle of the smallest of the areas, which is where the data most likely is. */
function middleOf({ transformation: { source, target, bounds }, safeArea }: ExactChain, gridArea?: Area): Float64Array {
  const areas = [safeArea, source.area, target.area, gridArea, ...bounds.map(({ area }) => area)];
  const area = areas.filter((one) => one !== undefined).reduce((a, b) => (sizeOf(b) < sizeOf(a) ? b : a));
  const longitude = area[0] + widthOf(area) / 2;
  return Float64Array.of(wrapLongitudeDegrees(longitude) * DEGREE, ((area[1] + area[3]) / 2) * DEGREE);
}

/** Whether the box around geodetic points lies in `area`, with a quarter of its size to spare for what is between them. */
function liesIn(area: Area, xy: Float64Array): boolean {
  const halfWidth = (widthOf(area) / 2) * DEGREE;
  const middle = area[0] * DEGREE + halfWidth;
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < xy.length; i += 2) {
    const longitude = xy[i] - middle - 2 * Math.PI * Math.round((xy[i] - middle) / (2 * Math.PI));
    west = Math.min(west, longitude);
    east = Math.max(east, longitude);
    south = Math.min(south, xy[i + 1]);
    north = Math.max(north, xy[i + 1]);
  }
  const spare = (north - south) / 4;
  const fitsInX = widthOf(area) >= 360 || Math.max(-west, east) + (east - west) / 4 <= halfWidth;
  return fitsInX && south - spare >= area[1] * DEGREE && north + spare <= area[3] * DEGREE;
}

/** Takes geodetic points to where a grid's inverse looks them up. Beside the grid, another point's shift must do. */
function roughly(unshift: Mapping): Mapping {
  return (xyzt) => {
    const exact = xyzt.slice();
    unshift(exact);
    const known = exact.findIndex((value, i) => i % STRIDE === 0 && !Number.isNaN(value));
    if (known < 0) return;
    const [east, north] = [exact[known] - xyzt[known], exact[known + 1] - xyzt[known + 1]];
    for (let i = 0; i < xyzt.length; i += STRIDE) {
      xyzt[i] = Number.isNaN(exact[i]) ? xyzt[i] + east : exact[i];
      xyzt[i + 1] = Number.isNaN(exact[i]) ? xyzt[i + 1] + north : exact[i + 1];
    }
  };
}

function isCoarse([{ layout, children }, ...others]: readonly Lattice[]): boolean {
  return others.length + children.length === 0 && layout.columns * layout.rows <= MOST_CELLS;
}

/** The groups on the shelf for the patches of a chain, of which `key` tells all but the grid. None if they are not shared. */
function groupsFor(key: string, grid: HorizontalGrid | undefined): (number | undefined)[] {
  const state = grid ? fileStateOf(grid) : "";
  const first = state === undefined ? undefined : sharedShelf()?.firstGroupOf(key + state);
  return first === undefined ? [] : [0, 1, 2, 3, 4].map((group) => first + group);
}

/** All steps are smooth but for the one at `index`, which is the `grid`. */
function passesFor(
  kernel: Kernel,
  chain: ExactChain,
  grid: HorizontalGrid | undefined,
  index: number,
  key: string,
): Pass[] {
  const [ofSource, ofTarget, ofBack, ...groups] = groupsFor(key, grid);
  const { transformation, fromSource, shifts, fromTarget, safeArea } = chain;
  const { source, target, steps } = transformation;
  const fromInput: Mapping = (xyzt) => fromSource.forward(xyzt);
  const toSource: Mapping = (xyzt) => fromSource.inverse(xyzt);
  const toTarget: Mapping = (xyzt) => fromTarget.inverse(xyzt);
  const tolerance = TOLERANCE / metresPerUnit(target);
  const admits = (xy: Float64Array): boolean => liesIn(safeArea, mapped(xy, fromInput));
  const middle = middleOf(chain, grid?.area);
  const squares = squaresAbout(mapped(middle, toSource), metresPerUnit(source));
  const lattices = grid?.plainLattices;
  if (!lattices)
    return [
      squaresPass(kernel, squares, {
        exact: inTurn(fromInput, ...shifts, toTarget),
        tolerance,
        admits,
        group: ofSource,
      }),
    ];

  const inverse = steps[index].inverse === true;
  const before = inTurn(fromInput, ...shifts.slice(0, index));
  const geodeticSquares = new Squares([middle[0], middle[1]], SQUARE_RADIANS);
  const passes = [
    squaresPass(kernel, squares, { exact: before, tolerance: TOLERANCE / EARTH_RADIUS, admits, group: ofSource }),
    windowsPass(kernel, lattices, inverse),
    squaresPass(kernel, geodeticSquares, {
      exact: inTurn(...shifts.slice(index + 1), toTarget),
      tolerance,
      group: ofTarget,
    }),
  ];
  if (index > 0 || !isCoarse(lattices)) return passes;

  const { layout } = lattices[0];
  // It only places the samples, so it may be rougher and its squares larger.
  const rough = { exact: toSource, tolerance: 1e-4 / metresPerUnit(source), group: ofBack };
  const back = squaresPass(kernel, new Squares([middle[0], middle[1]], 2 * SQUARE_RADIANS), rough);
  const toGrid = inverse ? inTurn(before, roughly(shifts[0])) : before;
  const fromGrid = inverse ? [windowsPass(kernel, lattices, false), back] : [back];
  const cells = {
    ...layout,
    columns: layout.columns - 1,
    rows: layout.rows - 1,
    toGrid,
    fromGrid,
    passes,
    tolerance,
    groups,
  };
  return [cellsPass(kernel, squares, cells)];
}

function isCostly(crs: Crs): boolean {
  return crs.kind === "projected" && !isCheap(definitionOf(crs));
}

/** The inputs of a job mostly share their transformation, and then its patches. By grid, since its file may change. */
const chains = new WeakMap<object, Recent<FastChain>>();

/** Null where WebAssembly is off, or the transformation is not of a kind that polynomials can or need stand in for. */
export async function fastChainFor(
  transformation: Transformation,
  shifts: readonly Mapping[],
  safeArea: Area,
): Promise<FastChain | null> {
  const { source, target, steps, changesZ, heightSteps } = transformation;
  const kernel = loadKernel();
  if (!kernel || source.kind === "geocentric" || target.kind === "geocentric") return null;
  if (steps.every((step) => step.kind === "offset") && ![source, target].some(isCostly)) return null;
  const [step, ...others] = steps.filter((one) => !isSmooth(one)) as (Step | undefined)[];
  if (others.length > 0 || (step && step.kind !== "grid")) return null;
  const grid = step && (await openGridOf("horizontal", step));
  const index = step ? steps.indexOf(step) : -1;
  // Only x and y go from pass to pass, so no step after a grid may need a height that one before it has made.
  if (grid && (!grid.plainLattices || (index > 0 && index < steps.length - 1))) return null;
  const needsFlatPoints = changesZ || heightSteps !== undefined || steps.some(isSmooth);
  const recent = chains.get(grid ?? kernel) ?? new Recent<FastChain>();
  chains.set(grid ?? kernel, recent);
  const key = JSON.stringify(transformation);
  const known = recent.find(key);
  if (known) return known;
  const fromSource = await toGeodeticByFormulae(source);
  const fromTarget = await toGeodeticByFormulae(target);
  const chain = { transformation, fromSource, shifts, fromTarget, safeArea };
  return recent.get(key, () => new FastChain(kernel, passesFor(kernel, chain, grid, index, key), needsFlatPoints));
}
