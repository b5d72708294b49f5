// The fast path of arithmetic: a term's numbers for all the features of a batch at once.
import type { Batch } from "../../src/features/batch.js";
import { readNumbers } from "../../src/features/read-columns.js";
import { Room } from "../../src/features/room.js";
import type { DecimalMark } from "../../src/features/values.js";

/**
 * For each feature the number that the term gives without a warning, or else NaN, which leaves that feature to the general
 * path. Undefined leaves all to it. The array holds until the next call.
 */
export type Numbers = (batch: Batch) => Float64Array | undefined;

export function constantNumbers(value: number): Numbers {
  let numbers = new Float64Array(0);
  return ({ rows: { length } }) => {
    if (length > numbers.length) numbers = new Float64Array(length + (length >> 3)).fill(value);
    return numbers.subarray(0, length);
  };
}

export function fieldNumbers(name: string, mark: DecimalMark): Numbers {
  const room = new Room();
  return (batch) => {
    const numbers = room.take(batch.rows.length);
    return readNumbers(batch, name, mark, numbers) ? numbers : undefined;
  };
}

type Compute = (a: number, b: number) => number;

function computeAll(
  compute: Compute,
  first: Float64Array,
  second: Float64Array,
  limit: number,
  results: Float64Array,
): void {
  for (let feature = 0; feature < results.length; feature++) {
    const a = first[feature];
    const b = second[feature];
    // pow(NaN, 0) would be 1.
    const result = Number.isNaN(a + b) ? NaN : compute(a, b);
    results[feature] = Math.abs(result) <= limit ? result + 0 : NaN;
  }
}

/** Of a function of two numbers. A result beyond `limit` is left to the general path. */
export function computedNumbers(
  compute: Compute,
  left: Numbers | undefined,
  right: Numbers | undefined,
  limit = Number.MAX_VALUE,
): Numbers | undefined {
  if (!left || !right) return undefined;
  const room = new Room();
  return (batch) => {
    const first = left(batch);
    const second = first && (right === left ? first : right(batch));
    if (!first || !second) return undefined;
    const results = room.take(first.length);
    computeAll(compute, first, second, limit, results);
    return results;
  };
}
