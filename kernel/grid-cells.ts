// Transforms points by the polynomials of a grid's cells. The loop stops and resumes as those of points.ts do.
import {
  CELL_BYTES,
  CELL_SLOTS,
  CELLS,
  GAP_ADDRESSES,
  GAP_COUNT,
  GAP_POINTS,
  LOCATOR_BYTES,
  LOCATOR_SLOTS,
  LOCATORS,
  RESULTS,
  SLOT_HEADER,
  SQUARE_COLUMNS,
  SQUARE_ROWS,
} from "../src/kernel/layout";
import { quadratic, quartic } from "./polynomials";
import { holds, indexAt, isWithin, middleOf, missing, NOWHERE, slotOf } from "./slots";
import { both, firstLane, HALF, holdsForBoth, kept, secondLane, squared, TO_INTEGER } from "./vectors";

/** What a clearance keeps in hand, in squares or cells: far more than rounding can move a point. */
const ROUNDING = memory.data<f64>([1e-9]);
const ONE = memory.data<f64>([1]);

// Where things lie in a cell's slot.
const MIDDLE_AT = SLOT_HEADER;
const PLACE_AT = SLOT_HEADER + 16;
const RESULT_AT = SLOT_HEADER + 16 * 3;

/** Scattered points are located a block at a time and then mapped: two short loops overlap better than a long one. */
const BLOCK = 64;
/** The cell of each point of the block. */
const FOUND = memory.data(4 * BLOCK, 4);

function absolute(terms: usize, term: i32): v128 {
  return f64x2.abs(v128.load(terms + 16 * term));
}

/** In both lanes; NaN if the first is. */
function lesserLane(pair: v128): v128 {
  return f64x2.pmin(firstLane(pair), secondLane(pair));
}

/**
 * In squares: how far in x and in y a point may lie from `uv`, and still be in its square and get its cell from the
 * quadratic at `terms`. Within a square, the sum of that quadratic's factors bounds its slope.
 */
function clearanceAt(uv: v128, inCell: v128, terms: usize, half: v128): v128 {
  const alongU = f64x2.add(absolute(terms, 1), absolute(terms, 2));
  const slope = f64x2.add(f64x2.add(alongU, absolute(terms, 4)), f64x2.add(absolute(terms, 3), absolute(terms, 5)));
  const room = f64x2.sub(half, both(ROUNDING));
  const toBorder = f64x2.div(f64x2.sub(room, f64x2.abs(f64x2.sub(inCell, half))), slope);
  return lesserLane(f64x2.pmin(toBorder, f64x2.sub(room, f64x2.abs(uv))));
}

/** From -1 to 1 where the cell answers. */
function placeIn(cell: usize, fromMiddle: v128): v128 {
  const alongX = f64x2.mul(v128.load(cell, PLACE_AT), firstLane(fromMiddle));
  return f64x2.add(alongX, f64x2.mul(v128.load(cell, PLACE_AT + 16), secondLane(fromMiddle)));
}

function resultIn(cell: usize, fromMiddle: v128): v128 {
  return quartic(cell + RESULT_AT, firstLane(fromMiddle), secondLane(fromMiddle));
}

/**
 * Maps the points that follow an `anchor` for as long as they lie so near that they would surely get its cell, and pass
 * the cell's own test. The locator allows them the `clearance`. So no result depends on the point before it.
 */
function mapNear(at: usize, end: usize, anchor: v128, cell: usize, clearance: v128): usize {
  const middle = v128.load(cell, MIDDLE_AT);
  const room = f64x2.sub(f64x2.sub(both(ONE), both(ROUNDING)), f64x2.abs(placeIn(cell, f64x2.sub(anchor, middle))));
  const slope = f64x2.add(absolute(cell + PLACE_AT, 0), absolute(cell + PLACE_AT, 1));
  const near = kept(f64x2.pmin(lesserLane(f64x2.div(room, slope)), clearance));
  for (; at < end; at += 16) {
    const point = v128.load(at);
    if (!holdsForBoth(f64x2.lt(f64x2.abs(f64x2.sub(point, anchor)), near))) break;
    v128.store(at, resultIn(cell, f64x2.sub(point, middle)));
  }
  return at;
}

function addGap(at: usize): void {
  const gap = load<i32>(GAP_COUNT);
  store<u32>(GAP_ADDRESSES + 4 * gap, at);
  v128.store(GAP_POINTS + 16 * gap, v128.load(at));
  store<i32>(GAP_COUNT, gap + 1);
}

function missingOf(at: usize, index: i32, isCell: bool): usize {
  store<i32>(RESULTS, <i32>isCell, 4);
  return missing(at, index);
}

/**
 * The quadratic of a point's square names its likely cell, which maps it if the cell itself finds it inside. The others
 * are added to the gaps. The second of the RESULTS tells whether a record that is missing is a cell.
 */
export function mapByCells(
  at: usize,
  end: usize,
  locators: i32,
  cells: i32,
  left: f64,
  bottom: f64,
  perSize: f64,
  columns: i32,
  rows: i32,
): usize {
  const corner = kept(f64x2(left, bottom));
  const scale = kept(f64x2.splat(perSize));
  const squaresMiddle = middleOf(SQUARE_COLUMNS, SQUARE_ROWS);
  const gridMiddle = middleOf(columns, rows);
  while (at < end) {
    const half = both(HALF);
    const toInteger = both(TO_INTEGER);
    const blockEnd = min(end, at + 16 * BLOCK);
    let located = at;
    let last = NOWHERE;
    let clearance = f64x2.splat(0);
    for (let entry = FOUND; located < blockEnd; entry += 4, located += 16) {
      store<i32>(entry, NOWHERE);
      const place = f64x2.mul(f64x2.sub(v128.load(located), corner), scale);
      const square = f64x2.floor(place);
      if (!isWithin(square, squaresMiddle)) continue;
      const index = indexAt(f64x2.add(square, toInteger), SQUARE_COLUMNS);
      const slot = slotOf(LOCATORS, LOCATOR_SLOTS, LOCATOR_BYTES, locators, index);
      if (!holds(slot, locators, index)) {
        if (located === at) return missingOf(at, index, false);
        break;
      }
      const uv = f64x2.sub(f64x2.sub(place, square), half);
      const inGrid = quadratic(slot + SLOT_HEADER, firstLane(uv), secondLane(uv));
      const node = f64x2.floor(inGrid);
      if (!isWithin(node, gridMiddle)) continue;
      const cell = indexAt(f64x2.add(node, toInteger), columns);
      store<i32>(entry, cell);
      // Two points in one cell are mostly followed by more.
      if (cell === last) {
        clearance = f64x2.div(clearanceAt(uv, f64x2.sub(inGrid, node), slot + SLOT_HEADER, half), scale);
        located += 16;
        break;
      }
      last = cell;
    }
    const anchor = v128.load(located - 16);
    for (let entry = FOUND; at < located; at += 16, entry += 4) {
      const index = load<i32>(entry);
      if (index === NOWHERE) {
        addGap(at);
        continue;
      }
      const cell = slotOf(CELLS, CELL_SLOTS, CELL_BYTES, cells, index);
      if (!holds(cell, cells, index)) return missingOf(at, index, true);
      const fromMiddle = f64x2.sub(v128.load(at), v128.load(cell, MIDDLE_AT));
      if (!holdsForBoth(f64x2.lt(squared(placeIn(cell, fromMiddle)), both(ONE)))) addGap(at);
      else v128.store(at, resultIn(cell, fromMiddle));
    }
    if (f64x2.extract_lane(clearance, 0) > 0) {
      at = mapNear(at, end, anchor, slotOf(CELLS, CELL_SLOTS, CELL_BYTES, cells, last), clearance);
    }
  }
  return at;
}

/** Puts GAP_POINTS back where they came from. */
export function fillGaps(): void {
  for (let gap = 0; gap < load<i32>(GAP_COUNT); gap++) {
    v128.store(load<u32>(GAP_ADDRESSES + 4 * gap), v128.load(GAP_POINTS + 16 * gap));
  }
}
