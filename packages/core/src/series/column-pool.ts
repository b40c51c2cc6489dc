const SLAB_CELLS = 8192;

/**
 * Makes columns of zeros, several times as fast as `new Float64Array` when they are short, by cutting them from shared
 * slabs. One that is kept keeps its whole slab, so give each lifetime its own pool, and send none to another thread.
 */
export function columnPool(): (length: number) => Float64Array {
  let slab = new ArrayBuffer(0);
  let used = SLAB_CELLS;
  return (length) => {
    if (length === 0 || length > SLAB_CELLS / 8) return new Float64Array(length);
    if (used + length > SLAB_CELLS) {
      slab = new ArrayBuffer(SLAB_CELLS * 8);
      used = 0;
    }
    used += length;
    return new Float64Array(slab, (used - length) * 8, length);
  };
}
