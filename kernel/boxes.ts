import { BOX, BOX_POINTS } from "../src/kernel/layout";

/** Widens the BOX, least x and y and then greatest, to hold the first `count` of BOX_POINTS. NaN is passed over. */
export function widenBox(count: i32): void {
  let least = v128.load(BOX);
  let greatest = v128.load(BOX, 16);
  for (let vertex = 0; vertex < count; vertex++) {
    const point = v128.load(BOX_POINTS + 16 * vertex);
    least = f64x2.pmin(least, point);
    greatest = f64x2.pmax(greatest, point);
  }
  v128.store(BOX, least);
  v128.store(BOX, greatest, 16);
}
