// A date is stored as its count of days, and only the cell's format tells it from a number.

export const DAY_MS = 86_400_000;
/** Day 0, for dates from March 1900 on: Excel counts a 29 February 1900, which did not exist. */
export const DAY_ZERO_MS = Date.UTC(1899, 11, 30);
export const FIRST_TRUE_DAY = 61;
export const DAYS_TO_1904 = 1462;
