/**
 * The streams and options of the version 1 fixtures. They use no generator of the package's, so that they stay the same
 * when those change. Never edit a case: its fixture would no longer be of it.
 */

/** Uniform on [0, 1), by the finaliser of MurmurHash3. */
function uniform(row: number, salt: number): number {
  let hash = Math.imul(row + 1, 0x9e3779b1) ^ Math.imul(salt, 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}

/** Close to a standard normal: the sum of twelve uniforms, less six. */
function normal(row: number, salt: number): number {
  let total = -6;
  for (let term = 0; term < 12; term++) total += uniform(row, 12 * salt + term + 1000);
  return total;
}

const round = (value: number) => Number(value.toFixed(3));
const rows = <Row>(length: number, make: (row: number) => Row) => Array.from({ length }, (_, row) => make(row));
const series = (length: number, shift: (row: number) => number = () => 0) =>
  rows(length, (row) => ({ value: round(normal(row, 1) + shift(row)) }));

const mixed = rows(260, (row) => {
  const [x, z] = [round(normal(row, 2)), round(normal(row, 3))];
  const y = round(x - z + normal(row, 4));
  return {
    // The gap at row 199 leaves a forecast among the lags of a snapshot at row 200.
    x: row % 50 === 49 ? null : x,
    z,
    y,
    visits: Math.floor(4 * uniform(row, 5)),
    yes: x + normal(row, 6) > 0,
    // The third class comes after the warm-up.
    colour: row > 60 && uniform(row, 7) < 0.2 ? 'blue' : x + normal(row, 8) > 0 ? 'red' : 'green',
    site: `site ${row % 9}`,
  };
});

const trials = rows(120, (row) => ({
  first: round(0.1 + 2 * uniform(row, 9)),
  firstSeen: Number(uniform(row, 10) < 0.8),
  second: round(0.1 + 2 * uniform(row, 11)),
  secondSeen: Number(uniform(row, 12) < 0.8),
  correct: Number(uniform(row, 13) < 0.8),
  seconds: round(0.4 + uniform(row, 14)),
}));

/** A normal with a known spread. `spread` and `priorSd` reach it only through closures. */
export const ownModel = (spread = 1, priorSd = 2) => ({
  parameters: { mean: 'real' as const },
  prior: {
    logDensity: ([mean]) => -0.5 * (mean / priorSd) ** 2 - Math.log(priorSd * Math.sqrt(2 * Math.PI)),
    sample: (random) => [priorSd * random.normal()],
  },
  logLikelihood: ([mean], [value]) => -0.5 * ((value - mean) / spread) ** 2 - Math.log(spread * Math.sqrt(2 * Math.PI)),
});

const steady = { onChange: 'continue', batchSize: 60, sgais: { particles: 16 } };
const named = (...models: object[]) => models.map((model, place) => ({ name: `model ${place}`, ...model }));
const ofMixed = (options: object, ...models: object[]) => ({
  records: mixed,
  stored: 200,
  options: { ...steady, ...options, models: named(...models) },
});

/** Between them they have every built-in type and every kind of state. The first `stored` records are in the fixture. */
export const modelCases = {
  exact: ofMixed(
    { columns: ['x', 'visits', 'colour'] },
    { type: 'gaussian' },
    { type: 'autoregressive', order: 2 },
    { type: 'trend', noiseSd: 1 },
    { type: 'seasonal', period: 12 },
    { type: 'poisson' },
    { type: 'repeated-values' },
  ),
  categories: ofMixed({ columns: ['yes', 'colour'] }, { type: 'categorical' }),
  'vector-series': ofMixed(
    { columns: ['y', 'z'] },
    { type: 'vector-autoregression', order: 2 },
    { type: 'vector-autoregression', prior: 'independent' },
    { type: 'sparse-var' },
    { type: 'sparse-var', edges: ['z -> y'] },
  ),
  samplers: ofMixed(
    { columns: ['y'] },
    { type: 'gaussian', engine: 'sgais' },
    { type: 'student-t', history: 100 },
    { type: 'gaussian-mixture', components: 3 },
    { type: 'student-t', preset: 'paper', history: 100, sgais: { steps: 2, miniBatchSize: 20 } },
    { type: 'student-t', preset: 'sequential', sgais: { steps: 2, miniBatchSize: 20 } },
  ),
  recurrent: ofMixed(
    { columns: ['z'], history: 100 },
    { type: 'garch' },
    { type: 'garch', history: 1000 },
    { type: 'stochastic-volatility', typicalSd: 1, sgais: { particles: 8 } },
  ),
  partitions: ofMixed(
    { columns: ['y'], sgais: { particles: 8 } },
    { type: 'dirichlet-process-mixture', concentration: { shape: 1, rate: 1 } },
    { type: 'dirichlet-process-mixture', history: 100 },
  ),
  regressions: ofMixed(
    { columns: ['x', 'y', 'site'], target: 'y' },
    { type: 'linear-regression', columns: ['x'] },
    { type: 'linear-regression', columns: ['x'], engine: 'sgais', coefficients: { x: { mean: 1 } } },
    { type: 'stochastic-frontier', columns: ['x'], group: 'site' },
  ),
  counts: ofMixed(
    { columns: ['visits', 'site'], target: 'visits' },
    { type: 'poisson-regression', columns: [] },
    { type: 'poisson-panel', group: 'site' },
  ),
  'two-classes': ofMixed(
    { columns: ['x', 'yes'], target: 'yes' },
    { type: 'probit-regression' },
    { type: 'logistic-regression', prior: 'g' },
  ),
  'late-class': { records: mixed, stored: 200, options: { ...steady, columns: ['x', 'colour'], target: 'colour' } },
  lifetimes: {
    records: trials,
    stored: 80,
    options: {
      ...steady,
      models: [{ type: 'weibull-copula', columns: ['first', 'firstSeen', 'second', 'secondSeen'] }],
    },
  },
  decisions: {
    records: trials,
    stored: 80,
    options: { ...steady, models: [{ type: 'linear-ballistic-accumulator', columns: ['correct', 'seconds'] }] },
  },
  custom: ofMixed({ columns: ['z'] }, { name: 'own', definition: ownModel() }, { type: 'gaussian' }),
  keys: {
    // One key is still in its first rows, one is beyond the limit, and some records have none.
    records: rows(400, (row) => ({
      host: row % 41 === 40 ? undefined : row % 20 === 9 ? 'rare' : row % 50 === 30 ? 'extra' : 'ab'[row % 2],
      value: round(normal(row, 15)),
    })),
    stored: 300,
    options: { key: 'host', maxKeys: 3, onChange: 'continue' },
  },
  'first-rows': {
    records: mixed.slice(0, 100).map(({ x, colour }, row) => (row === 5 ? 'unreadable' : { x, colour })),
    stored: 20,
    options: { onChange: 'continue' },
  },
  long: { records: series(6400), stored: 6200, options: { history: 400, onChange: 'continue' } },
};

export const STEP_ROW = 300;
const step = series(420, (row) => (row < STEP_ROW ? 0 : 12));
const burst = series(420, (row) => (row === STEP_ROW || row === STEP_ROW + 1 ? 15 : 0));

/** Each has one alert, which starts at `STEP_ROW`. `isSent` says whether the release had sent it by row `stored`. */
export const alertCases = {
  'burst-open': { records: burst, stored: 304, options: {}, kind: 'outlier', isSent: false },
  'burst-reported': { records: burst, stored: 315, options: {}, kind: 'outlier', isSent: true },
  'step-unreported': { records: step, stored: 310, options: {}, kind: 'change', isSent: false },
  // The new segment is waiting for its warm-up in these two, and has had it in the third.
  'step-just-reported': { records: step, stored: 320, options: {}, kind: 'change', isSent: true },
  'step-warming-up': { records: step, stored: 328, options: {}, kind: 'change', isSent: true },
  'step-restarted': { records: step, stored: 340, options: {}, kind: 'change', isSent: true },
};

/** Three sensors take turns, and `b` steps up at its own row `STEP_ROW`. This is the file with `length` rows of each. */
export const sensorCsv = (length: number) =>
  `sensor,value\n${rows(3 * length, (row) => {
    const shift = row % 3 === 1 && row >= 3 * STEP_ROW ? 12 : 0;
    return `${'abc'[row % 3]},${round(normal(row, 16) + shift)}\n`;
  }).join('')}`;

export const SENSOR_CONFIGURATION = 'key: sensor\nbatchSize: 50\nmodels: [{ type: gaussian }]\n';

/** Checkpoints left by a crash: the state has `saved` rows of each sensor, and the events of `delivered` rows are out. */
export const checkpointCases = {
  'change-sent': { saved: 240, delivered: 350 },
  /** The alert is among those that a webhook has not yet taken. */
  'change-undelivered': { saved: 240, delivered: 350, hasWebhook: true },
  'step-unsent': { saved: 240, delivered: 310 },
  /** The step began before the state was saved, and was reported between the offsets. */
  'step-across-state': { saved: 310, delivered: 350 },
};
