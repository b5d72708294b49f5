let numbers = new Uint32Array(0);

/** `count` rising numbers from `first` on, to be copied: that is quicker than a loop which V8 has yet to optimise. */
export function counting(first: number, count: number): Uint32Array {
  if (first + count > numbers.length) {
    numbers = new Uint32Array(Math.ceil(1.25 * (first + count)));
    for (let i = 0; i < numbers.length; i++) numbers[i] = i;
  }
  return numbers.subarray(first, first + count);
}
