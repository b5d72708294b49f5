// Pairs of doubles. V8 moves a computation to where its result is used, even into a loop, but leaves a load where it
// stands. So a hot loop loads its constants from memory first, and what was computed for it is `kept`.

export const HALF = memory.data<f64>([0.5]);
/** Adding 2^52 moves a whole double that is not negative into the lowest bits. */
export const TO_INTEGER = memory.data<f64>([4503599627370496]);

/** The double at `constant` in both lanes. */
export function both(constant: usize): v128 {
  return v128.load64_splat(constant);
}

const KEPT = memory.data(16, 16);

export function kept(pair: v128): v128 {
  v128.store(KEPT, pair);
  return v128.load(KEPT);
}

export function squared(pair: v128): v128 {
  return f64x2.mul(pair, pair);
}

/** For the result of a comparison. */
export function holdsForBoth(test: v128): bool {
  return i64x2.bitmask(test) === 3;
}

export function firstLane(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 0, 0);
}

export function secondLane(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 1);
}
