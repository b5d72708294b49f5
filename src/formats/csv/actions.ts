// What is done with the cells of a column when a row is copied. The kernel compiles this file too.

export const COPY = 0;
export const CHECK_FORMULA = 1;
export const REWRITE = 2;
/** Rewritten as a number that needs no quotes. */
export const PLAIN_X = 3;
export const PLAIN_Y = 4;
export const PLAIN_Z = 5;
