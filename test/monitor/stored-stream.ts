/**
 * The stream that the stored fixtures were made from: the first 600 rows are in them, and a step follows at 700. It
 * uses no generator of the package's, so that it stays the same when those change.
 */
const noise = (row: number, salt: number) => ((row * row * salt + 31 * row * salt + 7) % 1009) / 1009 - 0.5;

export const STORED_ROWS = 600;

export const storedStream = Array.from({ length: 800 }, (_, row) => ({
  time: new Date(Date.UTC(2024, 0, 1, row)).toISOString(),
  level: Number((noise(row, 373) + noise(row, 911) + (row < 700 ? 0 : 5)).toFixed(4)),
  cycle: Number((Math.abs((row % 24) - 12) + noise(row, 577)).toFixed(4)),
  mode: noise(row, 149) > 0.2 ? 'manual' : 'auto',
}));

export const storedCsv = (rows: number) =>
  `time,level,cycle,mode\n${storedStream
    .slice(0, rows)
    .map((record) => `${Object.values(record).join()}\n`)
    .join('')}`;

/** Between them they use every kind of engine state. */
export const storedOptions = {
  default: {},
  engines: {
    history: 200,
    columns: ['level'],
    models: [
      { name: 'steady', type: 'gaussian' },
      { name: 'archive', type: 'student-t' },
      { name: 'particles', type: 'gaussian-mixture', components: 3, history: 2000, sgais: { particles: 16 } },
      { name: 'paper', type: 'student-t', preset: 'paper' },
    ],
  },
};
