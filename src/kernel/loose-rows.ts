// The rows that wait for a dBase table's widths. The kernel compiles this file too.

/** Each cell is its column (2 bytes), its length (1 byte) and its text. */
export const CELL_HEADER_BYTES = 3;
/** This in the place of a column ends the row. */
export const END_OF_ROW = 0xffff;
/** The most that a cell of a dBase table holds. */
export const MAX_CELL_BYTES = 254;
