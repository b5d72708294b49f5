// ISO well-known binary adds 1000 to a type for Z and 2000 for M. The extended form of PostGIS (EWKB) sets these bits.
export const EWKB_Z = 0x80000000;
export const EWKB_M = 0x40000000;
/** The id of a CRS follows the type. */
export const EWKB_SRID = 0x20000000;
