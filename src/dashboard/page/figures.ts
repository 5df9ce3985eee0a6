/** What each chart shows, as plain data. */
import { extent, max } from 'd3-array';
import type { AlertEvent } from '../../monitor/events.js';
import { formatCount, formatProbability, formatShare } from '../../records/format.js';
import type { ColumnView, EvidenceView, ModelCurve, Range, StreamView, Values } from '../view.js';
import { overlaps, STATISTIC_SERIES } from '../view.js';
import type { Bins } from './bins.js';
import { amount, powerOfTen } from './words.js';

interface Curve {
  readonly label: string;
  /** The name of a variable of the style sheet. */
  readonly colour: string;
  readonly values: Values;
  /** The edges of a pale band. */
  readonly band?: readonly [low: Values, high: Values];
}

/** The fall in evidence per row over a change's rows. No batch reports those rows, because the models restart. */
export interface Drop extends Range {
  /** Where the last batch before it ended. */
  readonly since: number;
  readonly before: number;
  readonly during: number;
}

type Tick = readonly [value: number, label: string];

export interface Figure {
  readonly title: string;
  readonly hint?: string;
  readonly height: number;
  readonly rows: number[];
  readonly curves: Curve[];
  /** Shares are stacked. */
  readonly isStacked?: boolean;
  readonly limits: readonly [number, number];
  /** Left out, the chart chooses. */
  readonly ticks?: Tick[];
  readonly threshold?: number;
  readonly drops?: Drop[];
  /** A change of the best model is marked only where it can be seen, unless it is the chosen alert. */
  readonly marksLeaders?: boolean;
  readonly write: (value: number) => string;
}

const COLOURS = 7;
/** A deeper drop runs off the chart, rather than flatten the curves. */
const DEEPEST_DROP = 4;
const LARGEST_OFFSET = 10_000;
const COLUMN_HEIGHT = 76;
const SHARES: Pick<Figure, 'isStacked' | 'limits' | 'ticks' | 'write'> = {
  isStacked: true,
  limits: [0, 1],
  ticks: [
    [0, '0%'],
    [1, '100%'],
  ],
  write: formatShare,
};

export const seriesColour = (place: number): string => (place < 0 ? 'before' : `series-${place % COLOURS}`);

function padded(values: Values, leastSpan = 0): [number, number] {
  const [low, high] = extent(values, (value) => value);
  if (low === undefined) return [0, 1];
  const margin = Math.max(0.08 * (high - low), (leastSpan - high + low) / 2) || Math.abs(low) / 10 || 1;
  return [low - margin, high + margin];
}

/** A category's shares need wider bins than a number's line, or they would be all noise. */
export function columnFigure(
  { name, seriesIndex, labels }: ColumnView,
  fine: Bins,
  coarse: Bins,
  columns: number,
): Figure {
  const height = Math.max(COLUMN_HEIGHT, 170 / columns);
  if (labels) {
    const curves = labels.map((label, code) => ({
      label,
      colour: seriesColour(code),
      values: coarse.series(seriesIndex + code).mean,
    }));
    const others = { label: '(others)', colour: 'before', values: coarse.series(seriesIndex + labels.length).mean };
    if (others.values.some(Boolean)) curves.push(others);
    return { ...SHARES, title: name, height: COLUMN_HEIGHT, rows: coarse.rows, curves };
  }
  const { mean, low, high } = fine.series(seriesIndex);
  const limits = padded([...low, ...high]);
  const curves = [{ label: '', colour: 'data', values: mean, band: [low, high] as const }];
  const write = (value: number): string => amount(value, limits[1] - limits[0]);
  return { title: name, height, rows: fine.rows, curves, limits, ...offsetAxis(limits), write };
}

/** Small movements on a large value would need labels too long for the margin, so those are given from a base. */
function offsetAxis([low, high]: readonly [number, number]): Pick<Figure, 'hint' | 'ticks'> {
  const span = high - low;
  if (Math.abs(low) < LARGEST_OFFSET * span) return {};
  return {
    hint: `Above ${amount(low, span)}`,
    ticks: [
      [low, '+0'],
      [high, `+${amount(Number(span.toPrecision(2)))}`],
    ],
  };
}

/** The highest value in each bin is what counts against a threshold. */
export function detectorFigure(bins: Bins, falseAlarmEvery: number): Figure {
  const threshold = Math.log10(falseAlarmEvery);
  const { high } = bins.series(STATISTIC_SERIES);
  const top = Math.min(2 * threshold, Math.max(1.3 * threshold, max(high, (value) => value) ?? 0));
  return {
    title: 'Evidence of a change',
    hint: 'Above the dashed line, the detector checks whether a change is real and lasting',
    height: 92,
    rows: bins.rows,
    curves: [{ label: '', colour: 'data', values: high }],
    limits: [0, 1.04 * top],
    ticks: [
      [0, '1'],
      [threshold, powerOfTen(threshold)],
    ],
    threshold,
    write: powerOfTen,
  };
}

/** The figures that move a batch at a time: evidence, probability and, if any model anneals, its steps. */
export function modelFigures(stream: StreamView, range: Range): Figure[] {
  const { steps, models } = within(stream.evidence, range);
  if (models.length === 0) return [];
  const anneals = (name: string): boolean =>
    stream.models.some(([other, { engine }]) => other === name && engine !== 'exact');
  const drops = stream.alerts
    .flatMap(({ event }) => dropOf(event, stream.evidence) ?? [])
    .filter((drop) => overlaps(drop, range));
  // A batch is drawn as a horizontal line, and rows that no batch covers are a gap.
  const corners = steps.flatMap(({ from, to }, step): { row: number; step: number | null }[] => [
    ...(step > 0 && steps[step - 1].to < from ? [{ row: steps[step - 1].to - 0.5, step: null }] : []),
    { row: from - 0.499, step },
    { row: to - 0.501, step },
  ]);
  const rows = corners.map(({ row }) => row);
  const spread = (values: Values): Values => corners.map(({ step }) => (step === null ? null : values[step]));
  const curves = (field: Exclude<keyof ModelCurve, 'name'>): Curve[] =>
    models.map((model, place) => ({ label: model.name, colour: seriesColour(place), values: spread(model[field]) }));

  const evidence: Figure = {
    title: 'Evidence per row',
    hint: 'In nats; higher is better',
    height: 128,
    rows,
    curves: curves('evidence').map((curve, place) => ({
      ...curve,
      band: [spread(models[place].worst), curve.values],
    })),
    drops,
    limits: evidenceLimits({ steps, models }, drops),
    write: (value) => amount(value, 1),
  };
  const probability = {
    ...SHARES,
    title: 'Model probability',
    marksLeaders: true,
    write: (value: number) => formatProbability(value, models.length),
    height: 56,
    rows,
    curves: curves('probability'),
  };
  const annealed = curves('annealingSteps').filter(({ label }) => anneals(label));
  const most = Math.max(2, ...annealed.flatMap(({ values }) => max(values, (value) => value) ?? []));
  const annealing: Figure = {
    title: 'Annealing steps',
    hint: 'Surprising rows take more steps to learn',
    height: 56,
    rows,
    curves: annealed,
    limits: [0, 1.1 * most],
    ticks: [
      [0, '0'],
      [most, formatCount(most)],
    ],
    write: formatCount,
  };
  return [evidence, probability, ...(annealed.length > 0 ? [annealing] : [])];
}

/** The limits cover every dip of the best model and the median of each other model, whose dips may be cut off. */
function evidenceLimits({ steps, models }: EvidenceView, drops: Drop[]): [number, number] {
  const best = (field: 'evidence' | 'worst'): number[] =>
    steps.flatMap((_, step) => max(models, (model) => model[field][step]) ?? []);
  const medians = models.flatMap(({ evidence }) => {
    const sorted = evidence.filter((value) => value !== null).sort((a, b) => a - b);
    return sorted.at(sorted.length >> 1) ?? [];
  });
  const dropLevels = drops.flatMap(({ before, during }) => [before, Math.max(during, before - DEEPEST_DROP)]);
  return padded([...best('evidence'), ...best('worst'), ...medians, ...dropLevels], 0.5);
}

function within({ steps, models }: EvidenceView, range: Range): EvidenceView {
  const cut = <T>(values: T[]): T[] => values.filter((_, step) => overlaps(steps[step], range));
  return {
    steps: cut(steps),
    models: models.map(({ name, evidence, worst, probability, annealingSteps }) => ({
      name,
      evidence: cut(evidence),
      worst: cut(worst),
      probability: cut(probability),
      annealingSteps: cut(annealingSteps),
    })),
  };
}

/** A drop is `evidenceDrop` deep, and starts from the best model's evidence per row in the last batch before it. */
function dropOf({ kind, startRow, row, evidenceDrop }: AlertEvent, { steps, models }: EvidenceView): Drop | null {
  const step = steps.findLastIndex(({ from }) => from < startRow);
  if (kind !== 'change' || evidenceDrop <= 0 || step < 0) return null;
  const before = max(models, ({ evidence }) => evidence[step]);
  if (before === undefined) return null;
  return {
    from: startRow,
    to: row + 1,
    since: Math.min(steps[step].to, startRow),
    before,
    during: before - evidenceDrop,
  };
}
