import { BOX, BOX_POINTS } from "../src/kernel/layout";

/** Widens the BOX, least x and y and then greatest, to hold the first `count` of BOX_POINTS. NaN is passed over. */
export function widenBox(count: i32): void {
  let least = v128.load(BOX);
  let greatest = v128.load(BOX, 16);
  let otherLeast = least;
  let otherGreatest = greatest;
  // From both ends at once, since each comparison must wait for the one before it.
  for (let at: usize = 0, other: usize = 16 * count; at < other; at += 16) {
    other -= 16;
    least = f64x2.pmin(least, v128.load(at, BOX_POINTS));
    greatest = f64x2.pmax(greatest, v128.load(at, BOX_POINTS));
    otherLeast = f64x2.pmin(otherLeast, v128.load(other, BOX_POINTS));
    otherGreatest = f64x2.pmax(otherGreatest, v128.load(other, BOX_POINTS));
  }
  v128.store(BOX, f64x2.pmin(least, otherLeast));
  v128.store(BOX, f64x2.pmax(greatest, otherGreatest), 16);
}
