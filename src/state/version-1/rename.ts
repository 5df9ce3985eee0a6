// From the JSON of version 1 to that of version 2. Whatever is not as expected passes through, for the schema to refuse.
import { isObject, type Json } from '../codec.js';

type Step = (stored: unknown) => unknown;

/** What becomes of a field: a new name, a new value, or both. */
type Change = string | Step | readonly [name: string, Step];

/** Changes some fields of an object, keeps the others, and adds those of `added` that it lacks. */
function object(changes: Readonly<Record<string, Change>>, added: object = {}): Step {
  const steps = Object.entries(changes).map(([from, change]) => {
    if (typeof change === 'string') return { from, to: change, step: undefined };
    return typeof change === 'function' ? { from, to: from, step: change } : { from, to: change[0], step: change[1] };
  });
  return (stored) => {
    if (!isObject(stored)) return stored;
    // The old names stay behind, and the schema ignores them.
    const fields: Record<string, unknown> = { ...added, ...stored };
    for (const { from, to, step } of steps) if (from in stored) fields[to] = step ? step(stored[from]) : stored[from];
    return fields;
  };
}

function each(step: Step): Step {
  return (stored) => (Array.isArray(stored) ? stored.map(step) : stored);
}

/** Version 1 has no tags, so a union's case is that of the first of these fields that the object has. */
function byField(cases: Readonly<Record<string, Step>>): Step {
  const fields = Object.keys(cases);
  return (stored) => {
    const field = isObject(stored) ? fields.find((name) => name in stored) : undefined;
    return field === undefined ? stored : cases[field](stored);
  };
}

const exactPosterior = byField({
  lags: object({ posterior: 'regression', doubt: 'lagCovariance' }, { family: 'time-series' }),
  logDeterminant: object({}, { family: 'normal-wishart' }),
  scatter: object({}, { family: 'regression' }),
  shape: object({}, { family: 'gamma' }),
  fresh: object({}, { family: 'repeated-values' }),
  counts: object({}, { family: 'categorical' }),
  products: object({}, { family: 'sparse-var' }),
});

const phase = byField({
  particles: object({}, { method: 'particles' }),
  summary: object(
    {
      summary: ['approximation', object({ recent: 'windowExpansion' })],
      rivalled: 'multimodal',
      reviewed: 'rowsAtCorrection',
      reviewedPeak: 'peakAtCorrection',
      unfitted: 'unfittedRows',
      credit: 'expansionBudget',
    },
    // Early snapshots lack these two. With no peak to compare, there is no shortfall until the next correction.
    { method: 'laplace', peakAtCorrection: { $number: 'NaN' }, shortfall: 0 },
  ),
});

const sampler = byField({
  phase: object({ phase, nextHandover: 'nextLaplaceTrial' }, { algorithm: 'default' }),
  population: object({ earlier: 'reservoir' }, { algorithm: 'published' }),
});

const recurrent = object({ carried: 'recurrentState' });

const engine = byField({
  posterior: object(
    { posterior: exactPosterior, scored: 'logEvidenceScored', learned: 'logEvidenceLearned' },
    { engine: 'exact' },
  ),
  sampler: object({ sampler }, { engine: 'sgais' }),
  scout: object(
    { learned: 'learnedRows', scout: ['plugIn', recurrent], particles: each(recurrent), archive: recurrent },
    { engine: 'recurrent' },
  ),
  particles: object(
    { particles: each(object({ cells: 'clusterStatistics', seated: 'assignedRows' })) },
    { engine: 'partitions' },
  ),
});

const candidate = object({
  parts: ['factors', each(engine)],
  unitsScored: 'logJacobianScored',
  unitsLearned: 'logJacobianLearned',
  given: 'conditioningLogEvidence',
  givenVariance: 'conditioningVariance',
  reported: 'reportedLogEvidence',
  doubt: 'diagnostic',
});

const segment = object({
  salt: 'ditherSeed',
  sample: object({ raw: 'columns' }),
  rivals: ['candidates', each(candidate)],
  cursor: 'scoredTo',
  learned: 'learnedTo',
  reported: 'reportedTo',
});

/** Version 1 has one list: the columns as read, the same as the detector saw them, the time and the surprise. */
const rowBuffer: Step = (stored) => {
  if (!isObject(stored) || !isObject(stored.rows) || !Array.isArray(stored.rows.columns)) return stored;
  const columns: unknown[] = stored.rows.columns;
  const width = Number(stored.width);
  const [time, surprise] = columns.slice(2 * width);
  const [values, monitored] = [columns.slice(0, width), columns.slice(width, 2 * width)];
  // The columns' densities are worked out when the detector is rebuilt. Until then any column of that length will do.
  return { firstRow: stored.start, values, monitored, time, surprise, columnDensity: surprise };
};

export const renameStream = object({
  waiting: 'firstRows',
  settled: object({
    defaults: 'defaultModels',
    run: object({ held: ['rowBuffer', rowBuffer], segment, horizon: 'lastRowRead', latest: 'lastEvidence' }),
  }),
});

/** Version 1 tags an option of −0, which version 2 stores as 0. */
export function migrateOptions(options: Json): unknown {
  return JSON.parse(JSON.stringify(options ?? null), (_, value: unknown) =>
    isObject(value) && value.$number === '-0' ? 0 : value,
  );
}
