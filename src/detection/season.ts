import type { Period } from '../models/context.js';
import { temporary } from '../numerics/pool.js';
import { clamp } from '../numerics/statistics.js';
import { LOOK_BACK } from './signal.js';

const MOST_PHASES = 512;
/** The profile averages about this many of the latest cycles. */
const CYCLES_REMEMBERED = 8;
/** An error counts for at most this many typical errors, so that an incident does not echo a cycle later. */
const CLIP = 4;

/** A series' usual offset at each phase of a cycle, learned as it goes. */
export interface Season {
  readonly period: Period;
  /** Rows in a cycle. */
  readonly rows: number;
  /** By phase: the offset that the last whole visit left, and the number of visits. */
  readonly offsets: Float64Array;
  readonly visits: Float64Array;
  /** By row, modulo `LOOK_BACK`: the offset expected before the row was seen, or NaN on a phase's first visit. */
  readonly expected: Float64Array;
  level: number;
  typicalError: number;
  /** The visit under way: its phase, and the sum and number of its errors. */
  phase: number;
  errors: number;
  count: number;
}

export function startSeason(period: Period, rows: number): Season {
  const phases = clamp(Math.round(rows), 2, MOST_PHASES);
  const [offsets, visits] = [new Float64Array(phases), new Float64Array(phases)];
  const expected = new Float64Array(LOOK_BACK).fill(NaN);
  return { period, rows, offsets, visits, expected, level: NaN, typicalError: 0, phase: 0, errors: 0, count: 0 };
}

function closeVisit(season: Season): void {
  const { phase, count } = season;
  if (count > 0) season.offsets[phase] += season.errors / count / Math.min(++season.visits[phase], CYCLES_REMEMBERED);
  season.errors = season.count = 0;
}

export function learnSeason(season: Season, row: number, time: number, value: number): void {
  const { period, offsets, visits } = season;
  const cycles = (period.unit === 'rows' ? row : time) / period.length;
  // Nudging keeps a clock that ticks exactly on the boundaries from falling either side of them.
  const phase = Math.floor((cycles - Math.floor(cycles)) * offsets.length + 0.37) % offsets.length;
  season.expected[row % LOOK_BACK] = NaN;
  if (Number.isNaN(phase)) return;
  if (phase !== season.phase) closeVisit(season);
  season.phase = phase;
  if (visits[phase] > 0) season.expected[row % LOOK_BACK] = offsets[phase];
  if (Number.isNaN(value)) return;

  if (Number.isNaN(season.level)) season.level = value;
  let error = value - season.level - offsets[phase];
  if (visits[phase] > 0) {
    const reach = visits[phase] > 1 && season.typicalError > 0 ? CLIP * season.typicalError : Infinity;
    season.level += error / Math.max(season.rows, 16);
    error = clamp(error, -reach, reach);
    season.typicalError += (Math.abs(error) - season.typicalError) / Math.min(season.rows, 64);
  }
  season.errors += error;
  season.count++;
}

/** `values`, which begin at row `from`, less their expected offsets. */
export function withoutSeason({ expected }: Season, values: Float64Array, from: number): Float64Array {
  const result = temporary(values.length);
  for (let index = 0; index < values.length; index++)
    result[index] = values[index] - expected[(from + index) % LOOK_BACK];
  return result;
}
