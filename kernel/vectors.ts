// Pairs of doubles. V8 builds a constant vector anew at each use, so a hot loop loads its constants from memory first.

export const HALF = memory.data<f64>([0.5]);
/** Adding 2^52 moves a whole double that is not negative into the lowest bits. */
export const TO_INTEGER = memory.data<f64>([4503599627370496]);

/** The double at `constant` in both lanes. */
export function both(constant: usize): v128 {
  return v128.load64_splat(constant);
}

export function firstLane(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 0, 0);
}

export function secondLane(pair: v128): v128 {
  return v128.shuffle<f64>(pair, pair, 1, 1);
}
