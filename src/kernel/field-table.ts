// The integers that FIELD_TABLE holds for each column that is printed. The kernel compiles this file too.

/** 1 if the column's values are indices of texts, and 0 if they are doubles. */
export const IS_CODED = 0;
export const VALUES = 1;
/**
 * Where the addresses of its texts' starts and ends lie; one that starts at 0 is left to the general path. A column of
 * doubles has two: the cell for null, and what stands before a number.
 */
export const SPANS = 2;
/** Of the numbers that were printed: the most characters in all, before the decimal mark, and after it. */
export const LONGEST = 3;
export const WHOLE_DIGITS = 4;
export const DECIMALS = 5;
export const HAS_INTEGERS = 6;
export const ENTRIES = 7;
