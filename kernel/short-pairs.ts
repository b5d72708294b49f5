// Parses two neighbouring numbers together, where both are like 12.5 or -12.5, have no leading zero and are shorter than
// 16 bytes. One look finds their end, for which the next are waiting. The results are those of numbers.ts.
import { MINUS, ZERO } from "../src/formats/geojson/syntax";
import { nonDigits, power, UNUSUAL } from "./numbers";
import { holdsForBoth } from "./vectors";

// A number's layout is 16 times the place of its decimal mark, plus its length; both count from its first digit.

/** By layout: from where each of 16 digits comes, so that the last of them is the last decimal. */
const ALIGNMENTS = memory.data(16 * 256, 16);
/** By layout: the power of ten that the digits are divided by, and the least value. NaN without digits on both sides. */
const SCALES = memory.data(16 * 256, 16);

for (let layout = 0; layout < 256; layout++) {
  const mark = layout >> 4;
  const decimals = (layout & 15) - mark - 1;
  store<f64>(SCALES + 16 * layout, mark > 0 && decimals > 0 ? power(decimals) : NaN);
  store<f64>(SCALES + 16 * layout, mark > 1 ? power(mark - 1) : 0, 8);
  for (let to = 15, from = mark + decimals; to >= 0; to--, from--) {
    if (from === mark) from--;
    store<u8>(ALIGNMENTS + 16 * layout + to, from < 0 ? 0x80 : from);
  }
}

/** The first three each join two neighbours: digits into twos, those into fours, and those into eights. */
const WEIGHTS = memory.data<u32>([0x10001 * (1 + (10 << 8)), 100 | (1 << 16), 10000 | (1 << 16), 0x01010101 * ZERO]);
const EIGHT_DIGITS = memory.data<f64>([1e8]);

function weight(index: i32): v128 {
  return v128.load32_splat(WEIGHTS + 4 * index);
}

function foursOf(at: usize, layout: u32): v128 {
  const digits = i8x16.swizzle(v128.xor(v128.load(at), weight(3)), v128.load(16 * layout, ALIGNMENTS));
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, weight(0)), 8), weight(1));
}

/** Stores the two numbers without their signs. False if a layout is none, or a number starts with a needless zero. */
function storeSizes(to: usize, one: usize, oneLayout: u32, other: usize, otherLayout: u32): bool {
  const eights = i32x4.dot_i16x8_s(
    i16x8.narrow_i32x4_u(foursOf(one, oneLayout), foursOf(other, otherLayout)),
    weight(2),
  );
  const high = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(eights, eights, 0, 2, 0, 2));
  const low = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(eights, eights, 1, 3, 1, 3));
  const digits = f64x2.add(f64x2.mul(high, v128.load64_splat(EIGHT_DIGITS)), low);
  const oneScale = v128.load(16 * oneLayout, SCALES);
  const otherScale = v128.load(16 * otherLayout, SCALES);
  const sizes = f64x2.div(digits, v128.shuffle<f64>(oneScale, otherScale, 0, 2));
  v128.store(to, sizes);
  return holdsForBoth(f64x2.ge(sizes, v128.shuffle<f64>(oneScale, otherScale, 1, 3)));
}

/** Stores the numbers at `start` as two doubles at `to`, and gives the address after the digits of the second. */
export function parsePair(start: usize, decimalMark: u32, separator: u32, to: usize): usize {
  // A bit for each byte that is no digit and is yet to be passed. Beyond 32 bytes there is none, and `ctz` gives 32.
  let others = (nonDigits(start) & 0xffff) | (nonDigits(start + 16) << 16);
  let one: u32 = 0;
  if (others & 1) {
    if (load<u8>(start) !== MINUS) return UNUSUAL;
    others &= others - 1;
    one = 1;
  }
  const oneMark = ctz(others);
  others &= others - 1;
  const oneEnd = ctz(others);
  others &= others - 1;
  let other = oneEnd + 1;
  if (ctz(others) === other) {
    if (load<u8>(start + other) !== MINUS) return UNUSUAL;
    others &= others - 1;
    other++;
  }
  const otherMark = ctz(others);
  const end = ctz(others & (others - 1));
  if (end === 32 || ((oneEnd - one) | (end - other)) > 15 || <u32>load<u8>(start + oneEnd) !== separator)
    return UNUSUAL;
  if (<u32>load<u8>(start + oneMark) !== decimalMark || <u32>load<u8>(start + otherMark) !== decimalMark)
    return UNUSUAL;
  const oneLayout = 16 * (oneMark - one) + oneEnd - one;
  if (!storeSizes(to, start + one, oneLayout, start + other, 16 * (otherMark - other) + end - other)) return UNUSUAL;
  if (one !== 0) store<f64>(to, -load<f64>(to));
  if (other !== oneEnd + 1) store<f64>(to, -load<f64>(to, 8), 8);
  return start + end;
}
