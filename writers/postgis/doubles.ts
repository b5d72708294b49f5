const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
/** A double holds every whole number of this many digits. */
const MOST_DIGITS = 15;
/** From this many units of the last decimal on, doubles lie at least two such units apart. */
const LEAST_UNITS = 2 ** 54;
/** A fraction cut to a multiple of 1 / SPLIT has an exact product with 10^15, which has 35 significant bits. */
const SPLIT = 2 ** 16;
/** Half a unit, less more than the rounding error of the rest's product. */
const MOST_RESIDUAL = 0.5 - 1 / SPLIT;

/**
 * The double that gives this text when it is printed with more decimals than it has, as in a Shapefile. NaN for any other
 * text, and where only `asDouble` can tell. It makes no string, and so is many times faster.
 */
export function paddedDouble(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first;
  let whole = 0;
  for (; at < end && (bytes[at] - ZERO) >>> 0 < 10; at++) whole = 10 * whole + (bytes[at] - ZERO);
  if (bytes[first] === ZERO || bytes[at] !== POINT || at - first > MOST_DIGITS || end - ++at > MOST_DIGITS) return NaN;
  let units = 0;
  let scale = 1;
  for (; at < end && (bytes[at] - ZERO) >>> 0 < 10; at++, scale *= 10) units = 10 * units + (bytes[at] - ZERO);
  const size = whole + units / scale;
  const head = Math.floor((size - whole) * SPLIT) / SPLIT;
  const residual = head * scale - units + (size - whole - head) * scale;
  if (at < end || whole * scale < LEAST_UNITS || Math.abs(residual) >= MOST_RESIDUAL) return NaN;
  return first > start ? -size : size;
}
