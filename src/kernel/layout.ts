// The kernel's memory, which kernel/ and its callers must agree on. After a change, run `npm run kernel`.
// AssemblyScript compiles this file too, so it holds only integer constants. Addresses and sizes are in bytes.
//
// The memory never grows, since growing would detach its views. Pages that are not used take up no room.

/** The kernel's own constants and scratch space lie below. */
const FIRST_FREE = 1 << 16;
/** What a function returns besides its value, as 32-bit integers or doubles. */
export const RESULTS = FIRST_FREE;

/** x and y of the points that a projection's patches are mapping, and of those that a whole chain's are. */
export const MOST_POINTS = 8192;
export const PROJECTION_POINTS = RESULTS + 64;
export const CHAIN_POINTS = PROJECTION_POINTS + 16 * MOST_POINTS;
/** The chain's points that no cell answers for, the address that each came from, and how many there are. */
export const GAP_POINTS = CHAIN_POINTS + 16 * MOST_POINTS;
export const GAP_ADDRESSES = GAP_POINTS + 16 * MOST_POINTS;
export const GAP_COUNT = GAP_ADDRESSES + 4 * MOST_POINTS;

/** The samples of a patch: while they are mapped, and for the fit. Then the factors that were fitted. */
export const MOST_SAMPLES = 80;
export const SAMPLE_POINTS = GAP_COUNT + 64;
export const SAMPLE_INPUTS = SAMPLE_POINTS + 16 * MOST_SAMPLES;
export const SAMPLE_OUTPUTS = SAMPLE_INPUTS + 16 * MOST_SAMPLES;
export const FACTORS = SAMPLE_OUTPUTS + 16 * MOST_SAMPLES;

/** The squares of one mapping. */
export const SQUARE_COLUMNS = 80;
export const SQUARE_ROWS = 256;

// Four caches, each with a power of two of slots. A slot starts with its record's owner and index.
export const SLOT_HEADER = 16;
/** A polynomial of degree 6: 28 terms, each with a factor for x and one for y. */
export const SQUARES = FACTORS + 16 * 28;
export const SQUARE_SLOTS = 1 << 12;
export const SQUARE_BYTES = SLOT_HEADER + 16 * 28;
/** A quadratic that gives the column and row in a grid. */
export const LOCATORS = SQUARES + SQUARE_SLOTS * SQUARE_BYTES;
export const LOCATOR_SLOTS = 1 << 12;
export const LOCATOR_BYTES = SLOT_HEADER + 16 * 6;
/** A grid cell's middle, how the place in the cell changes with x and y, a polynomial of degree 4, and padding to a cache line. */
export const CELLS = LOCATORS + LOCATOR_SLOTS * LOCATOR_BYTES;
export const CELL_SLOTS = 1 << 13;
export const CELL_BYTES = SLOT_HEADER + 16 * (1 + 2 + 15 + 1);
/** The nodes of a window of 8 by 8 cells of a fine grid: east and north, in single precision. */
export const WINDOW_CELLS = 8;
export const WINDOWS = CELLS + CELL_SLOTS * CELL_BYTES;
export const WINDOW_SLOTS = 1 << 12;
export const WINDOW_BYTES = SLOT_HEADER + 8 * (WINDOW_CELLS + 1) * (WINDOW_CELLS + 1);
/** A window's index is its row times this plus its column. Being odd, it keeps rows from evicting each other. */
export const WINDOW_ROW_STEP = 32768 + 91;
/** The most passes of the iteration that inverts a grid. */
export const MAX_ITERATIONS = 12;

/** The four digits of each number below 10,000. */
export const DIGITS = WINDOWS + WINDOW_SLOTS * WINDOW_BYTES;

/** A stretch of a chunk's text, with room for the loops to read past its end. */
export const TEXT = DIGITS + 4 * 10000;
export const TEXT_BYTES = 2 << 20;
export const TEXT_SLACK = 64;

/** Vertices on their way from or to text: x and y, Z, the address of Z's text, and where rings end. */
export const MOST_VERTICES = 1 << 14;
export const VERTICES = TEXT + TEXT_BYTES + TEXT_SLACK;
export const Z_VALUES = VERTICES + 16 * MOST_VERTICES;
export const Z_STARTS = Z_VALUES + 8 * MOST_VERTICES;
export const RING_ENDS = Z_STARTS + 4 * MOST_VERTICES;

/** A path that is being thinned, in the place of VERTICES: x, y and the metric at each vertex, and whether it is kept. */
export const MOST_PATH_VERTICES = 6000;
const PATH_STEP = 8 * MOST_PATH_VERTICES + 16;
export const PATH_X = VERTICES;
export const PATH_Y = PATH_X + PATH_STEP;
export const PATH_XX = PATH_Y + PATH_STEP;
export const PATH_XY = PATH_XX + PATH_STEP;
export const PATH_YY = PATH_XY + PATH_STEP;
export const PATH_KEPT = PATH_YY + PATH_STEP;
/** Beyond this depth a stretch is halved instead, which bounds the time that a spiral or zigzag can take. */
export const DEEPEST_SPLIT = 200;

/** Vertices that have been rounded for printing. */
export const ROUNDED = RING_ENDS + 4 * MOST_VERTICES;

/** A box, and the points that it is widened by. */
export const BOX = ROUNDED + 16 * MOST_VERTICES;
export const BOX_POINTS = BOX + 32;

/** Up to 16 integers for each feature or row of a run. */
export const MOST_ROWS = 2048;
export const ROW_TABLE = BOX_POINTS + 16 * MOST_POINTS;
/** Where the cells of a table lie. There is no room for the row of a CSV that is beyond MAX_FIELDS. */
export const MOST_BOUNDS = 1 << 16;
export const CELL_BOUNDS = ROW_TABLE + 64 * MOST_ROWS;
export const COLUMN_ACTIONS = CELL_BOUNDS + 4 * MOST_BOUNDS;

/** A run of a batch's geometries, as in src/features/geometries.ts. It has no more parts or rings than MOST_VERTICES. */
export const RUN_XY = COLUMN_ACTIONS + MOST_BOUNDS + 64;
export const RUN_RING_VERTICES = RUN_XY + 16 * MOST_VERTICES;
export const RUN_PART_RINGS = RUN_RING_VERTICES + 4 * MOST_VERTICES + 16;
export const RUN_FEATURE_PARTS = RUN_PART_RINGS + 4 * MOST_VERTICES + 16;
export const RUN_TYPES = RUN_FEATURE_PARTS + 4 * MOST_ROWS + 16;
export const RUN_DIMENSIONS = RUN_TYPES + MOST_ROWS;
/** Each feature's row in its records. */
export const RUN_ROWS = RUN_DIMENSIONS + MOST_ROWS;

/** The work on single fields (kernel/fields.ts), which leaves all the above alone. */
export const MOST_FIELDS = 256;
export const FIELD_TABLE = RUN_ROWS + 4 * MOST_ROWS;
export const FIELD_ENDS = FIELD_TABLE + 32 * MOST_FIELDS;
export const FIELD_VALUES = FIELD_ENDS + 4 * MOST_ROWS;
export const FIELD_VALUES_BYTES = 1 << 16;
export const MOST_FIELD_SPANS = 1 << 14;
export const FIELD_SPANS = FIELD_VALUES + FIELD_VALUES_BYTES;
export const FIELD_TEXTS = FIELD_SPANS + 8 * MOST_FIELD_SPANS;
export const FIELD_TEXTS_BYTES = 1 << 18;
export const GROUP_SLOTS = 1 << 12;
export const FIELD_GROUPS = FIELD_TEXTS + FIELD_TEXTS_BYTES;

/** What stands before each value of an object. */
export const COLUMN_NAMES = FIELD_GROUPS + 12 * GROUP_SLOTS;
export const COLUMN_NAMES_BYTES = 1 << 16;
/** Which bytes from 0x80 on the kernel may print of a table's text: none, all, or from 0xa0 on as in Latin-1. */
export const ASCII_TEXT = 0;
export const UTF8_TEXT = 1;
export const LATIN_TEXT = 2;

/** The cells that follow the rows of a CSV, and where each row's start: at its offset less the first row's. */
export const ADDED_OFFSETS = COLUMN_NAMES + COLUMN_NAMES_BYTES;
export const ADDED_CELLS = ADDED_OFFSETS + 4 * MOST_ROWS + 16;
export const ADDED_CELLS_BYTES = 1 << 16;

/** Where the parts and features of a typed table's geometries end, and their types. They go with VERTICES and RING_ENDS. */
export const PART_ENDS = ADDED_CELLS + ADDED_CELLS_BYTES;
export const FEATURE_ENDS = PART_ENDS + 4 * MOST_VERTICES;
export const PART_TYPES = FEATURE_ENDS + 4 * MOST_ROWS;
export const FEATURE_TYPES = PART_TYPES + MOST_VERTICES;
/** The rows and columns of such a table's chunk, and the fields that stages have added (table-rows.ts). */
export const MOST_TABLE_ROWS = 1 << 16;
export const TABLE_ROWS = FEATURE_TYPES + MOST_ROWS;
export const MOST_TABLE_COLUMNS = 2048;
export const TABLE_COLUMNS = TABLE_ROWS + 40 * MOST_TABLE_ROWS;
export const TABLE_ADDED = TABLE_COLUMNS + 16 * MOST_TABLE_COLUMNS;
export const TABLE_ADDED_BYTES = 1 << 19;
/** Room for a changed copy of the TEXT. */
export const TABLE_COPY = TABLE_ADDED + TABLE_ADDED_BYTES;

/** Printed text. Once it has OUTPUT_BYTES no row is begun; the last may be as long as the TEXT, and its numbers longer. */
export const OUTPUT = TABLE_COPY + TEXT_BYTES + TEXT_SLACK;
export const OUTPUT_BYTES = 1 << 17;
export const MEMORY_BYTES = OUTPUT + OUTPUT_BYTES + TEXT_BYTES + ADDED_CELLS_BYTES + 1024;
