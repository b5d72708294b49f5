// Krüger's series to the sixth power of the third flattening n: Deakin, Hunter & Karney 2011; Deakin 2014, eq. 4 and 23.
// Row k holds the factors of n^k, n^(k+1), ... in the coefficient of sin(2k z). Every series is added to z.
import type { Ellipsoid } from "../ellipsoid.js";

const ALPHA = [
  [1 / 2, -2 / 3, 5 / 16, 41 / 180, -127 / 288, 7891 / 37800],
  [13 / 48, -3 / 5, 557 / 1440, 281 / 630, -1983433 / 1935360],
  [61 / 240, -103 / 140, 15061 / 26880, 167603 / 181440],
  [49561 / 161280, -179 / 168, 6601661 / 7257600],
  [34729 / 80640, -3418889 / 1995840],
  [212378941 / 319334400],
];
const BETA = [
  [-1 / 2, 2 / 3, -37 / 96, 1 / 360, 81 / 512, -96199 / 604800],
  [-1 / 48, -1 / 15, 437 / 1440, -46 / 105, 1118711 / 3870720],
  [-17 / 480, 37 / 840, 209 / 4480, -5569 / 90720],
  [-4397 / 161280, 11 / 504, 830251 / 7257600],
  [-4583 / 161280, 108847 / 3991680],
  [-20648693 / 638668800],
];
const DELTA = [
  [2, -2 / 3, -2, 116 / 45, 26 / 45, -2854 / 675],
  [7 / 3, -8 / 5, -227 / 45, 2704 / 315, 2323 / 945],
  [56 / 15, -136 / 35, -1262 / 105, 73814 / 2835],
  [4279 / 630, -332 / 35, -399572 / 14175],
  [4174 / 315, -144838 / 6237],
  [601676 / 22275],
];

export interface KruegerSeries {
  readonly thirdFlattening: number;
  /** Of the sphere with the ellipsoid's meridian length, in metres. */
  readonly rectifyingRadius: number;
  /** From conformal to rectifying latitude. */
  readonly alpha: Float64Array;
  /** From rectifying to conformal latitude. */
  readonly beta: Float64Array;
  /** From conformal to geodetic latitude. */
  readonly delta: Float64Array;
}

export function kruegerSeries({ a, f }: Ellipsoid): KruegerSeries {
  const n = f / (2 - f);
  const evaluate = (table: number[][]): Float64Array =>
    Float64Array.from(table, (row, k) => n ** (k + 1) * row.reduceRight((sum, factor) => sum * n + factor, 0));
  return {
    thirdFlattening: n,
    rectifyingRadius: (a / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64 + n ** 6 / 256),
    alpha: evaluate(ALPHA),
    beta: evaluate(BETA),
    delta: evaluate(DELTA),
  };
}
