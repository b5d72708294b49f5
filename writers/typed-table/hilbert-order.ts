import { BOX_NUMBERS, type BoxList } from "./box-list.js";

/** The curve runs through a grid of 2^16 by 2^16 cells, and is followed down by four bits of x and of y at a time. */
const LAST_CELL = 0xffff;
const [SWAPPED, MIRRORED] = [1, 2];

/** By how the curve is turned and by the bits of x and y: eight bits of the distance along it, and the next turn. */
const STEPS = Uint16Array.from({ length: 4 << 8 }, (_, step) => {
  let [turn, distance] = [step >> 8, 0];
  for (let bit = 3; bit >= 0; bit--) {
    const [x, y] = [step >> 4, step].map((bits) => ((bits >> bit) & 1) ^ (turn & MIRRORED ? 1 : 0));
    const [right, up] = turn & SWAPPED ? [y, x] : [x, y];
    distance = (distance << 2) | ((3 * right) ^ up);
    if (!up) turn ^= right ? SWAPPED | MIRRORED : SWAPPED;
  }
  return (distance << 2) | turn;
});

export function hilbertDistance(x: number, y: number): number {
  let distance = 0;
  for (let shift = 12, step = 0; shift >= 0; shift -= 4) {
    step = STEPS[((step & 3) << 8) | (((x >> shift) & 15) << 4) | ((y >> shift) & 15)];
    distance = (distance << 8) | (step >> 2);
  }
  return distance >>> 0;
}

/** The numbers of the boxes, by where a Hilbert curve through the `extent` meets their middles. */
export function hilbertOrder({ numbers, count }: BoxList, [left, bottom, right, top]: readonly number[]): Uint32Array {
  // Each pair is a box's number and its distance, so that the runtime's own sort can order them as one number.
  const pairs = new Uint32Array(2 * count);
  fillPairs(pairs, numbers, left, bottom, LAST_CELL / (right - left || 1), LAST_CELL / (top - bottom || 1));
  new BigUint64Array(pairs.buffer).sort();
  keepFirsts(pairs);
  return pairs.subarray(0, count);
}

function fillPairs(
  pairs: Uint32Array,
  boxes: Float64Array,
  left: number,
  bottom: number,
  perX: number,
  perY: number,
): void {
  for (let pair = 0, at = 0; pair < pairs.length; pair += 2, at += BOX_NUMBERS) {
    const x = perX * ((boxes[at] + boxes[at + 2]) / 2 - left);
    const y = perY * ((boxes[at + 1] + boxes[at + 3]) / 2 - bottom);
    pairs[pair] = pair >> 1;
    pairs[pair + 1] = hilbertDistance(x | 0, y | 0);
  }
}

function keepFirsts(pairs: Uint32Array): void {
  for (let pair = 0; pair < pairs.length; pair += 2) pairs[pair >> 1] = pairs[pair];
}
