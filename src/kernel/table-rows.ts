// What the kernel is told of a typed table's rows and columns. AssemblyScript compiles this file too.

/** The 32-bit integers of each row in TABLE_ROWS. The first two are its key, as a double. */
export const ROW_INTEGERS = 10;
/** Where its record or its properties lie in the text. */
export const START = 2;
export const SIZE = 3;
/** Whether its values may be copied as they are. */
export const IS_PLAIN = 4;
/** GeoPackage: where the geometry lies in the record. */
export const GEOMETRY_OFFSET = 5;
export const GEOMETRY_SIZE = 6;
/** GeoPackage: where in the chunk the record's cell has its share, how large that is, and where its overflow pages start. */
export const LOCAL_START = 7;
export const LOCAL_SIZE = 8;
export const OVERFLOW_START = 9;

/** The 32-bit integers of each column in TABLE_COLUMNS. */
export const COLUMN_INTEGERS = 4;
export const KIND = 0;
/** The most bytes of a value; 0 for any. */
export const MOST_BYTES = 1;
export const IS_REQUIRED = 2;
/** Set by copying: the first feature that has a value, plus 1. */
export const FIRST_VALUE = 3;

/** The kinds of column. The key and the geometry are no fields, and no value of OTHER is plain. */
export const NO_FIELD = 0;
export const OTHER = 1;
export const BOOLEAN = 2;
export const INTEGER = 3;
export const REAL = 4;
export const BINARY = 5;
export const STRING = 6;
export const DATE = 7;
export const DATETIME = 8;

/** An added column at the start of TABLE_ADDED is three integers: one of these, and the addresses of two arrays. */
export const ADDED_INTEGERS = 3;
/** A double for each feature, NaN for null. */
export const ADDED_REALS = 0;
export const ADDED_WHOLE_NUMBERS = 1;
/** A code for each feature; and by code the address of a record of the value alone, which its cell may follow. */
export const ADDED_CODES = 2;
