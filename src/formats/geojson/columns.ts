// The columns of the table that says where the members of each feature of a chunk are. The kernel compiles this file
// too. Positions are offsets in the chunk; 0 stands for a member that is missing.

export const START = 0;
export const STOP = 1;
export const LINE = 2;
export const FLAGS = 3;
export const PROPERTIES = 4;
export const ID = 5;
/** The "coordinates" of a geometry that is not a collection, and its type number. */
export const COORDINATES_START = 6;
export const COORDINATES_STOP = 7;
export const TYPE = 8;
/** The vertices as they were decoded. */
export const FIRST_VERTEX = 9;
export const VERTEX_COUNT = 10;
export const COLUMNS = 11;

/** The record has white space, NaN or Infinity, which a copy must leave out. */
export const LOOSE = 1;
export const HAS_FOREIGN_MEMBERS = 2;
/** Members must be added, dropped or recomputed: a bbox, a crs, a missing "properties". */
export const IRREGULAR = 4;
/** The text of the coordinates holds more than the batch does, so it is not to be copied. */
export const IRREGULAR_COORDINATES = 8;
/** The record is a geometry without a feature around it. */
export const BARE_GEOMETRY = 16;
/** The record comes from a file of rejects, and its "rejected" member is not data. */
export const WAS_REJECTED = 32;
