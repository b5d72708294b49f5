/** An array that is reused from batch to batch: fresh memory costs as much as the arithmetic on it. */
export class Room {
  private numbers = new Float64Array(0);

  /** What it holds is left from the last use. */
  take(length: number): Float64Array {
    if (length > this.numbers.length) this.numbers = new Float64Array(length + (length >> 3));
    return this.numbers.subarray(0, length);
  }

  copyOf(source: Float64Array): Float64Array {
    const copy = this.take(source.length);
    copy.set(source);
    return copy;
  }
}
