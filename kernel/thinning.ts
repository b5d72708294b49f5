// Douglas and Peucker's thinning of one path, two vertices at a time, with the very arithmetic and choices of
// src/geometry/douglas-peucker.ts.
import { DEEPEST_SPLIT, PATH_KEPT, PATH_X, PATH_XX, PATH_XY, PATH_Y, PATH_YY } from "../src/kernel/layout";

/** The squared distance of the vertex that `farthest` last gave, and the square of the tolerance. */
let distance: f64 = 0;
let least: f64 = 0;

// V8 builds a constant vector anew at each use, so these are loaded from memory.
const ONES = memory.data<f64>([1, 1]);
const NEXT_TWO = memory.data<f64>([1, 2]);

function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

function squaredLengths(xx: v128, twiceXy: v128, yy: v128, x: v128, y: v128): v128 {
  return add(add(mul(mul(xx, x), x), mul(mul(twiceXy, x), y)), mul(mul(yy, y), y));
}

/** Of equals, the one nearest the middle. */
function farthest(first: i32, last: i32): i32 {
  const firstX = v128.load64_splat(8 * first, PATH_X);
  const firstY = v128.load64_splat(8 * first, PATH_Y);
  const dx = f64x2.sub(v128.load64_splat(8 * last, PATH_X), firstX);
  const dy = f64x2.sub(v128.load64_splat(8 * last, PATH_Y), firstY);
  const ones = v128.load(ONES);
  const end = f64x2.splat(<f64>last);
  let chosen = f64x2.splat(<f64>first);
  const middle = f64x2.splat(0.5 * <f64>(first + last));
  let vertices = add(chosen, v128.load(NEXT_TWO));
  let greatest = f64x2.neg(ones);
  for (let at = 8 * (first + 1); at < 8 * last; at += 16) {
    const xx = v128.load(at, PATH_XX);
    const xy = v128.load(at, PATH_XY);
    const yy = v128.load(at, PATH_YY);
    const px = f64x2.sub(v128.load(at, PATH_X), firstX);
    const py = f64x2.sub(v128.load(at, PATH_Y), firstY);
    const along = add(add(mul(mul(xx, px), dx), mul(xy, add(mul(px, dy), mul(py, dx)))), mul(mul(yy, py), dy));
    const ratio = f64x2.pmin(f64x2.div(along, squaredLengths(xx, add(xy, xy), yy, dx, dy)), ones);
    const share = v128.and(ratio, f64x2.gt(along, f64x2.splat(0)));
    const own = squaredLengths(xx, add(xy, xy), yy, f64x2.sub(px, mul(share, dx)), f64x2.sub(py, mul(share, dy)));
    const isNearerEqual = v128.and(f64x2.eq(own, greatest), f64x2.le(vertices, middle));
    const wins = v128.and(v128.or(f64x2.gt(own, greatest), isNearerEqual), f64x2.lt(vertices, end));
    greatest = v128.bitselect(own, greatest, wins);
    chosen = v128.bitselect(vertices, chosen, wins);
    vertices = add(vertices, add(ones, ones));
  }
  const other = v128.shuffle<f64>(greatest, greatest, 1, 0);
  const otherChosen = v128.shuffle<f64>(chosen, chosen, 1, 0);
  const later = f64x2.pmax(chosen, otherChosen);
  const ofEquals = v128.bitselect(later, f64x2.pmin(chosen, otherChosen), f64x2.le(later, middle));
  const ofUnequals = v128.bitselect(chosen, otherChosen, f64x2.gt(greatest, other));
  distance = f64x2.extract_lane(f64x2.pmax(greatest, other), 0);
  const winner = f64x2.extract_lane(v128.bitselect(ofEquals, ofUnequals, f64x2.eq(greatest, other)), 0);
  return <i32>winner;
}

function split(first: i32, middle: i32, last: i32, depth: i32): void {
  store<u8>(middle, 1, PATH_KEPT);
  if (middle - first >= 2) stretch(first, middle, depth + 1);
  if (last - middle >= 2) stretch(middle, last, depth + 1);
}

function stretch(first: i32, last: i32, depth: i32): void {
  const vertex = farthest(first, last);
  if (!(distance <= least)) split(first, depth < DEEPEST_SPLIT ? vertex : (first + last) >> 1, last, depth);
}

/** Sets in PATH_KEPT, which must be clear, the vertices to keep between 0 and `last`, which is 2 at least. */
export function thinPath(last: i32, squaredTolerance: f64, isClosed: bool): void {
  least = squaredTolerance;
  if (!isClosed) {
    stretch(0, last, 0);
    return;
  }
  const opposite = farthest(0, last);
  store<u8>(opposite, 1, PATH_KEPT);
  const inFirstHalf = farthest(0, opposite);
  const before = distance;
  const inSecondHalf = farthest(opposite, last);
  const after = distance;
  if (opposite >= 2 && (before > least || before >= after)) split(0, inFirstHalf, opposite, 0);
  if (last - opposite >= 2 && (after > least || before < after)) split(opposite, inSecondHalf, last, 0);
}
