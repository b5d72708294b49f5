// The stated limits on input, set well above real data. Past one comes a refusal; below them, time is linear.

/** One feature or row, as text or as a binary record. */
export const MAX_RECORD_BYTES = 256 << 20;

/** Arrays and objects inside one another in JSON, and geometry collections inside one another in any format. */
export const MAX_NESTING = 256;

/** The fields of one feature or table. */
export const MAX_FIELDS = 65_536;

/** A zip archive may unpack to this many times its own size, and always to the floor. Deflate's own limit is 1032. */
export const MAX_ZIP_EXPANSION = 500;
export const ZIP_EXPANSION_FLOOR_BYTES = 64 << 20;

/** Box and edge tests for matching the holes of one Shapefile polygon to its outer rings: a few seconds. */
export const MAX_RING_TESTS = 300_000_000;
