// An array with a buffer of its own is slow to make and to collect, and starts out of the cache. Temporaries are views.
const ARENA_CELLS = 1 << 18;

const arena = new Float64Array(ARENA_CELLS);
const { buffer } = arena;
/** The cells in use, or all of them outside `withTemporaries`. */
let used = ARENA_CELLS;
let depth = 0;

/** Runs `work`, and then takes back the temporaries that it made. None of them may outlive it. */
export function withTemporaries<Result>(work: () => Result): Result {
  const before = used;
  if (depth++ === 0) used = 0;
  try {
    return work();
  } finally {
    used = before;
    depth--;
  }
}

/** An array of zeros that is good until the innermost `withTemporaries` ends, so never part of a stream's state. */
export function temporary(length: number): Float64Array {
  // The engine keeps the shortest arrays on its own heap, which is cheaper still.
  if (length <= 8 || used + length > ARENA_CELLS) return new Float64Array(length);
  used += length;
  return new Float64Array(buffer, 8 * (used - length), length).fill(0);
}

export function temporaryCopy(values: ArrayLike<number>): Float64Array {
  const copy = temporary(values.length);
  copy.set(values);
  return copy;
}
