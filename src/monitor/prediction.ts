import type { Component } from '../models/component.js';
import type { ColumnProfile } from '../models/context.js';
import { typicalStep } from '../models/series/cycle.js';
import { forecastColumn, modelProbabilities } from '../models/series/forecast.js';
import { invertCdf, studentCdf } from '../numerics/distributions.js';
import { Random } from '../numerics/random.js';
import { type Interval, LOWER_TAIL, present, sum, UPPER_TAIL } from '../numerics/statistics.js';
import { batchOf, NO_REQUIREMENTS } from './batch.js';
import { spansSegments } from './candidate.js';
import type { ColumnPrediction } from './events.js';
import { candidateEvidence, learnSegment } from './learn.js';
import { labelOf, type Setup } from './model-set.js';
import { retainedEnd, retainedRows, rowsBefore } from './row-buffer.js';
import type { Run } from './run.js';
import { scoreSegment } from './score.js';
import { modelSetOf, openSegment, type Segment } from './segment.js';

const NEGLIGIBLE_PROBABILITY = 1e-4;
const ROWS_CONSULTED = 64;

/** The current segment or, while that waits for its warm-up rows, one made from the rows that it has so far. */
function segmentNow({ segment, restartAt, retained }: Run, setup: Setup): Segment | null {
  if (restartAt === null) return segment;
  const end = retainedEnd(retained);
  if (end === restartAt) return segment;
  const interim = openSegment((segment?.index ?? -1) + 1, restartAt, end - restartAt, retained, setup);
  while (interim.cursor < end) scoreSegment(interim, retained, setup, end, end);
  learnSegment(interim, retained, setup, false);
  return interim;
}

/** Each candidate's parameters. Where a candidate has several factors, a name begins with its column's. */
export function posteriorsOf(run: Run, setup: Setup): Record<string, Record<string, Interval>> {
  const segment = segmentNow(run, setup);
  if (!segment) return {};
  const random = new Random(`${setup.seed}/posteriors`);
  const entries = modelSetOf(segment, setup).candidates.map(({ name, parts }, place) => {
    const intervals = parts.flatMap(({ factor: { responses, spansSegments }, engine }, index) => {
      if (spansSegments) {
        return responses.flatMap((column) =>
          modelProbabilities(run.columns.models[column.index]!).map(
            ([key, interval]) => [`${column.name}.${key}`, interval] as const,
          ),
        );
      }
      const prefix = parts.length > 1 && responses.length === 1 ? `${responses[0].name}.` : '';
      return engine
        .posterior(segment.candidates[place].parts[index], random)
        .map(([key, interval]) => [prefix + key, interval] as const);
    });
    return [name, Object.fromEntries(intervals)] as const;
  });
  return Object.fromEntries(entries);
}

function intervalOf(components: readonly Component[]): Interval {
  const total = sum(components.map(({ weight }) => weight));
  const average = (value: (component: Component) => number): number =>
    sum(components.map((each) => each.weight * value(each))) / total;
  const mean = average(({ location }) => location);
  const width = average(({ location, scale }) => Math.abs(location - mean) + scale) || 1;
  const cdf = (x: number): number =>
    average(({ location, scale, degrees }) =>
      scale > 0 ? studentCdf((x - location) / scale, degrees) : Number(x >= location),
    );
  const quantile = (probability: number): number => {
    const found = invertCdf(cdf, probability, mean, 4 * width);
    return (
      components.find(({ location, scale }) => scale === 0 && Math.abs(location - found) < 1e-9 * width)?.location ??
      found
    );
  };
  return { mean, lower: quantile(LOWER_TAIL), upper: quantile(UPPER_TAIL) };
}

function probabilitiesOf(components: readonly Component[], label: (level: number) => string): ColumnPrediction {
  const shares = new Map<string, number>();
  for (const { location, weight } of components)
    shares.set(label(location), (shares.get(label(location)) ?? 0) + weight);
  return { probabilities: Object.fromEntries(shares) };
}

/** The candidates' predictions of the next row, weighted by their probabilities. `inputs` override the latest values. */
export function predictionOf(run: Run, setup: Setup, inputs: readonly number[] = []): Record<string, ColumnPrediction> {
  const { retained, columns } = run;
  const segment = segmentNow(run, setup);
  if (!segment) return {};
  const { candidates, responses } = modelSetOf(segment, setup);
  const latest = retainedRows(retained, Math.max(segment.cursor - ROWS_CONSULTED, 0), segment.cursor);
  const raw = segment.profiles.map(({ index, centre }) =>
    Float64Array.of(Number.isNaN(inputs[index] ?? NaN) ? (present(latest.raw[index]).at(-1) ?? centre) : inputs[index]),
  );
  const time = Float64Array.of((latest.time.at(-1) ?? NaN) + typicalStep(latest.time));
  const next = batchOf(
    { raw, time },
    segment.cursor - segment.start,
    segment.profiles,
    NO_REQUIREMENTS,
    segment.ditherSeed,
    rowsBefore(retained, segment.cursor),
  );

  const random = new Random(`${setup.seed}/prediction`);
  const mixtures = new Map<ColumnProfile, Component[]>(responses.map((response) => [response, []]));
  // An interim segment has scored no row, so its probabilities are the priors. A model that spans the segments knows more.
  const spanning = segment === run.segment ? -1 : candidates.findIndex(spansSegments);
  candidateEvidence(segment, setup).forEach(([, evidence], place) => {
    const probability = spanning < 0 ? evidence.probability : Number(place === spanning);
    if (probability < NEGLIGIBLE_PROBABILITY) return;
    candidates[place].parts.forEach(({ factor, engine }, index) => {
      const row = factor.select(next).map(([value]) => value);
      const forecasts = factor.spansSegments
        ? factor.responses.map((column) => forecastColumn(columns.models[column.index]!, segment.cursor, time[0]))
        : engine.forecast(segment.candidates[place].parts[index], row, random);
      forecasts.forEach((components, response) => {
        mixtures
          .get(factor.responses[response])
          ?.push(...components.map((each) => ({ ...each, weight: probability * each.weight })));
      });
    });
  });

  const entries = [...mixtures].filter(([, components]) => components.length > 0);
  return Object.fromEntries(
    entries.map(([column, components]) => [
      column.name,
      column.category || column.levels.length > 0
        ? probabilitiesOf(components, (level) => labelOf(setup, column, level))
        : intervalOf(components),
    ]),
  );
}
