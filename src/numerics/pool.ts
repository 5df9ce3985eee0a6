const SLAB_BYTES = 1 << 16;

let slab = new ArrayBuffer(0);
let used = 0;

/**
 * An array of zeros, several times cheaper to make and to collect than one with a buffer of its own. It keeps its whole
 * slab alive, so it must never become part of a stream's state.
 */
export function temporary(length: number): Float64Array {
  const bytes = 8 * length;
  // The engine keeps the shortest arrays on its own heap, which is cheaper still.
  if (length <= 8 || bytes > SLAB_BYTES / 4) return new Float64Array(length);
  if (used + bytes > slab.byteLength) [slab, used] = [new ArrayBuffer(SLAB_BYTES), 0];
  used += bytes;
  return new Float64Array(slab, used - bytes, length);
}

export function temporaryCopy(values: ArrayLike<number>): Float64Array {
  const copy = temporary(values.length);
  copy.set(values);
  return copy;
}
