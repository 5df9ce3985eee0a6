import { rowsOf } from '../streams.js';

/** Two keys, with a cycle, counts, categories, gaps, bad rows, a spike, a stuck spell and changes. */
export const eventful = rowsOf(5000, 'eventful', (random, position) => {
  const row = position >> 1;
  const west = position % 2 === 1;
  if (position % 997 === 3) return 'not a record';
  return {
    time: new Date(1.7e12 + 3_600_000 * row).toISOString(),
    site: west ? 'west' : 'east',
    load: row === 700 ? 40 : random.normal() + (west ? 3 * Math.sin((2 * Math.PI * row) / 24) : row < 1200 ? 0 : 2),
    heat:
      position % 41 === 0 ? null : position % 613 === 0 ? 'hot' : row > 2000 && row < 2100 ? 20 : 20 + random.normal(),
    faults: random.poisson(row < 1700 ? 1 : 3),
    mode: ['auto', 'manual'][random.integer(2)],
  };
});
