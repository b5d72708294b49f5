// Transforms the chain's points by the polynomials of a grid's cells. The loops stop and resume as those of points.ts do.
import {
  CELL_BYTES,
  CELL_SLOTS,
  CELLS,
  CHAIN_CELLS,
  CHAIN_POINTS,
  GAP_ADDRESSES,
  GAP_COUNT,
  GAP_POINTS,
  LOCATOR_BYTES,
  LOCATOR_SLOTS,
  LOCATORS,
  SLOT_HEADER,
  SQUARE_COLUMNS,
  SQUARE_ROWS,
} from "../src/kernel/layout";
import { quadratic, quartic } from "./polynomials";
import { holds, missing, NOWHERE, placeIn, slotOf } from "./slots";
import { both, firstLane, HALF, secondLane, TO_INTEGER } from "./vectors";

/** In cells from the middle. A cell keeps a margin from its border, a third of which `patches/cells.ts` checks. */
const REACH = memory.data<f64>([0.5 - 3e-5]);

/** In squares, and far more than rounding can move a point. */
const ROUNDING = 1e-9;

function cellEntry(point: usize): usize {
  return CHAIN_CELLS + ((point - CHAIN_POINTS) >> 2);
}

/**
 * In squares: how far in x and in y a point may lie from `uv`, and still be in its square and get its cell from the
 * quadratic at `terms`. Within a square, the sum of that quadratic's factors bounds its slope.
 */
function clearanceAt(uv: v128, inGrid: v128, terms: usize, half: v128): f64 {
  let slope = f64x2.abs(v128.load(terms, 16));
  for (let term = 2; term < 6; term++) slope = f64x2.add(slope, f64x2.abs(v128.load(terms + 16 * term)));
  const fromMiddle = f64x2.abs(f64x2.sub(f64x2.sub(inGrid, f64x2.floor(inGrid)), half));
  const least = f64x2.pmin(f64x2.div(f64x2.sub(half, fromMiddle), slope), f64x2.sub(half, f64x2.abs(uv)));
  return f64x2.extract_lane(f64x2.pmin(least, secondLane(least)), 0) - ROUNDING;
}

/** Notes for each point in which cell it probably lies, by the quadratic of its square. */
export function locateCells(
  at: usize,
  end: usize,
  owner: i32,
  left: f64,
  bottom: f64,
  perSize: f64,
  columns: i32,
  rows: i32,
): usize {
  const corner = f64x2(left, bottom);
  const scale = f64x2.splat(perSize);
  const half = both(HALF);
  const toInteger = both(TO_INTEGER);
  for (let entry = cellEntry(at), last = NOWHERE; at < end; at += 16, entry += 4) {
    const place = f64x2.mul(f64x2.sub(v128.load(at), corner), scale);
    const square = f64x2.floor(place);
    const index = placeIn(f64x2.add(square, toInteger), SQUARE_COLUMNS, SQUARE_ROWS);
    if (index === NOWHERE) {
      store<i32>(entry, NOWHERE);
      continue;
    }
    const slot = slotOf(LOCATORS, LOCATOR_SLOTS, LOCATOR_BYTES, owner, index);
    if (!holds(slot, owner, index)) return missing(at, index);
    const uv = f64x2.sub(f64x2.sub(place, square), half);
    const inGrid = quadratic(slot + SLOT_HEADER, firstLane(uv), secondLane(uv));
    const cell = placeIn(f64x2.add(f64x2.floor(inGrid), toInteger), columns, rows);
    store<i32>(entry, cell);
    if (cell === last) {
      // Two points in one cell are mostly followed by more, which need only be shown to lie near.
      const anchor = v128.load(at);
      const clearance = f64x2.splat(clearanceAt(uv, inGrid, slot + SLOT_HEADER, half) / perSize);
      for (; at + 16 < end; at += 16, entry += 4) {
        if (i64x2.bitmask(f64x2.lt(f64x2.abs(f64x2.sub(v128.load(at, 16), anchor)), clearance)) !== 3) break;
        store<i32>(entry, cell, 4);
      }
    }
    last = cell;
  }
  return at;
}

function addGap(at: usize): void {
  const gap = load<i32>(GAP_COUNT);
  store<u32>(GAP_ADDRESSES + 4 * gap, at);
  v128.store(GAP_POINTS + 16 * gap, v128.load(at));
  store<i32>(GAP_COUNT, gap + 1);
}

/** Maps each point by the cell that was noted, if the cell itself finds it inside. The others are added to the gaps. */
export function mapByCells(at: usize, end: usize, owner: i32): usize {
  const reach = both(REACH);
  for (let entry = cellEntry(at); at < end; at += 16, entry += 4) {
    const index = load<i32>(entry);
    if (index === NOWHERE) {
      addGap(at);
      continue;
    }
    const slot = slotOf(CELLS, CELL_SLOTS, CELL_BYTES, owner, index);
    if (!holds(slot, owner, index)) return missing(at, index);
    const fromMiddle = f64x2.sub(v128.load(at), v128.load(slot, SLOT_HEADER));
    const u = firstLane(fromMiddle);
    const v = secondLane(fromMiddle);
    const inCell = quadratic(slot + SLOT_HEADER + 16, u, v);
    if (i64x2.bitmask(f64x2.lt(f64x2.abs(inCell), reach)) !== 3) addGap(at);
    else v128.store(at, quartic(slot + SLOT_HEADER + 16 * 7, u, v));
  }
  return at;
}

/** Puts GAP_POINTS back where they came from. */
export function fillGaps(): void {
  for (let gap = 0; gap < load<i32>(GAP_COUNT); gap++) {
    v128.store(load<u32>(GAP_ADDRESSES + 4 * gap), v128.load(GAP_POINTS + 16 * gap));
  }
}
