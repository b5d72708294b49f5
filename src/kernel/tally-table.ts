// The integers that FIELD_TABLE holds for each column of a table that is being counted. The kernel compiles this file too.

/** Where its name, as JSON, ends in FIELD_TEXTS; and the last row that had it, counted from 1. */
export const NAME_END = 0;
export const LAST_ROW = 1;
/** As in a FieldTally. */
export const KINDS = 2;
export const TEXT_BYTES = 3;
export const TEXT_LENGTH = 4;
export const INTEGER_DIGITS = 5;
export const DECIMALS = 6;
export const INTEGER_BITS = 7;
export const ENTRIES = 8;

/** The bits of KINDS. */
export const STRING = 1;
export const INTEGER = 2;
export const REAL = 4;
export const BOOLEAN = 8;
export const DATE = 16;
