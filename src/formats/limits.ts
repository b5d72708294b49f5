// The stated limits on input, set well above real data. Past one comes a refusal; below them, time is linear.

/** One feature or row, as text or as a binary record. */
export const MAX_RECORD_BYTES = 256 << 20;

/** Arrays and objects inside one another in JSON, and geometry collections inside one another in any format. */
export const MAX_NESTING = 256;

/** The fields of one feature or table. */
export const MAX_FIELDS = 65_536;
