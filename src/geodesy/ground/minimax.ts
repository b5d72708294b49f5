// The two one-dimensional searches of the designer.

/** The weighted worst distortion of `scale` times the `factors`. */
export function worstDistortion(factors: Float64Array, weights: Float64Array, scale: number): number {
  let worst = 0;
  for (let i = 0; i < factors.length; i++) worst = Math.max(worst, weights[i] * Math.abs(scale * factors[i] - 1));
  return Number.isNaN(worst) ? Infinity : worst;
}

/**
 * The scale with the least `worstDistortion`, for positive weights. A bound on the distortion allows each point an
 * interval of scales; the bound is raised until the two intervals that lie farthest apart touch, which is Newton's
 * method on a convex polyline and ends after a few steps.
 */
export function bestScale(factors: Float64Array, weights: Float64Array): number {
  for (let bound = 0; ;) {
    let [floor, ceiling, shortest, longest] = [-Infinity, Infinity, 0, 0];
    for (let i = 0; i < factors.length; i++) {
      const slack = bound / weights[i];
      const least = (1 - slack) / factors[i];
      const greatest = (1 + slack) / factors[i];
      if (least > floor) {
        floor = least;
        shortest = i;
      }
      if (greatest < ceiling) {
        ceiling = greatest;
        longest = i;
      }
    }
    const [low, high] = [weights[shortest], weights[longest]];
    const scale = (low + high) / (low * factors[shortest] + high * factors[longest]);
    const raised = high * (scale * factors[longest] - 1);
    if (!(raised > bound)) return bound === 0 ? scale : (floor + ceiling) / 2;
    bound = raised;
  }
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Golden-section search: where a function with one minimum between `low` and `high` has it, to `tolerance`. */
export function argMin(cost: (x: number) => number, low: number, high: number, tolerance: number): number {
  let [left, right] = [high - GOLDEN * (high - low), low + GOLDEN * (high - low)];
  let [leftCost, rightCost] = [cost(left), cost(right)];
  while (high - low > tolerance) {
    if (leftCost < rightCost) {
      [high, right, rightCost] = [right, left, leftCost];
      left = high - GOLDEN * (high - low);
      leftCost = cost(left);
    } else {
      [low, left, leftCost] = [left, right, rightCost];
      right = low + GOLDEN * (high - low);
      rightCost = cost(right);
    }
  }
  return (low + high) / 2;
}

/** The first of the cheapest items. */
export function cheapest<T>(items: readonly T[], cost: (item: T) => number): T {
  let [best, least] = [items[0], Infinity];
  for (const item of items) {
    const value = cost(item);
    if (value < least) [best, least] = [item, value];
  }
  return best;
}
