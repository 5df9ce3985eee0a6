// What the TypeScript and the AssemblyScript must agree on. Both compile this file.

/** Rows go through a kernel in blocks that fit the processor's nearest cache. */
export const BLOCK_ROWS = 256;
/** A little longer, or every column would compete for the same lines of that cache. */
export const COLUMN_LENGTH = BLOCK_ROWS + 8;
/** The cells before this one are the compiler's. */
export const FIRST_CELL = 2048;

export const MASK_COLUMN = 0;
export const LOG_DENSITY_COLUMN = 1;
export const LOCATION_COLUMN = 2;
export const DATA_COLUMN = 3;

/** What a kernel is asked for beside the block's log likelihood. The curvature comes with the gradient. */
export const VALUE = 0;
export const SCORES = 1;
export const GRADIENT = 2;
export const CURVATURE = 3;
