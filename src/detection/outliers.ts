import { isLevel } from './baseline.js';
import { addToTail, tailSurprise } from './tail.js';
import type { Track } from './track.js';

/** One track's most extreme row within a burst. */
export interface Extreme {
  readonly track: number;
  readonly row: number;
  readonly value: number;
  readonly expected: number;
  readonly surprise: number;
}

/** Extreme rows close together, which are reported once, and only if they do not turn out to be a change. */
export interface Burst {
  readonly start: number;
  last: number;
  reported: boolean;
  readonly extremes: Extreme[];
}

/** A row far from its forecast, which may be the first of a new level. */
export interface Jump {
  readonly track: number;
  readonly row: number;
  readonly size: number;
  readonly surprise: number;
}

/** −log of the chance of a row like the latest: by its value, and by its residual. The tails then learn it. */
export function measureSurprise(track: Track, value: number, typical: number): [byValue: number, byResidual: number] {
  const [high, low, over, under] = track.tails;
  const residual = isLevel(track.baseline) ? value - typical : track.residual;
  const surprises: [number, number] = [
    Math.max(tailSurprise(high, value), tailSurprise(low, -value)),
    Math.max(tailSurprise(over, residual), tailSurprise(under, -residual)),
  ];
  addToTail(high, value);
  addToTail(low, -value);
  addToTail(over, residual);
  addToTail(under, -residual);
  return surprises;
}

export function extendBurst(burst: Burst | null, extreme: Extreme): Burst {
  burst ??= { start: extreme.row, last: extreme.row, reported: false, extremes: [] };
  burst.last = extreme.row;
  const place = burst.extremes.findIndex(({ track }) => track === extreme.track);
  if (place < 0) burst.extremes.push(extreme);
  else if (extreme.surprise > burst.extremes[place].surprise) burst.extremes[place] = extreme;
  return burst;
}
