// What the patches' WebAssembly loop (tools/make-patch-loop.ts) and its caller agree on.
// After a change, run `npm run patch-loop`.

export const COLUMNS = 80;
export const ROWS = 256;
export const POLYNOMIAL_DEGREE = 6;
/** The terms u^i · v^j with i + j <= POLYNOMIAL_DEGREE, by rising power of v and then of u. */
export const TERMS = ((POLYNOMIAL_DEGREE + 1) * (POLYNOMIAL_DEGREE + 2)) / 2;

/** The memory starts with the points being mapped, as an `xyzt` array whose z the loop overwrites. */
export const POINT_BYTES = 1 << 16;
/** The installed patches follow, each in the slot that its key gives: the key, then for each term the factors of x and y. */
export const SLOTS = 1 << 12;
export const SLOT_BYTES = 16 * (1 + TERMS);
export const MEMORY_BYTES = POINT_BYTES + SLOTS * SLOT_BYTES;
