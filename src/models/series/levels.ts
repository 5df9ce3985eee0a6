// Switching between known levels: a hidden Markov model, run by the forward algorithm and frozen between fits.
import { normalDensity } from '../../numerics/normal-tail.js';
import { quantileOfSorted } from '../../numerics/quantiles.js';
import { present, sum } from '../../numerics/statistics.js';
import { Cell, type Levels, type Reading } from './filter.js';
import { SERIES_PRIORS } from './priors.js';

const MOST_LEVELS = 4;
/** A level is known once it has been visited this often, and no one stay makes up much of its rows. */
const FEWEST_VISITS = 5;
/** Two levels are this many times the sum of their deviations apart. The halves of a uniform reach 1.4. */
const SEPARATION = 1.8;
/** A stay this many times the longest so far is no longer switching. */
const OVERSTAY = 3;
/** Nor is one this many times the longest mean stay. */
const LONGEST_SWITCH = 10;

const SHARES = Cell.Own;
const [STATE, STAY] = [Cell.Own + MOST_LEVELS, Cell.Own + MOST_LEVELS + 1];
const [prior, joint] = [new Float64Array(MOST_LEVELS), new Float64Array(MOST_LEVELS)];

function deviationOf(sorted: Float64Array): number {
  return (quantileOfSorted(sorted, 0.84) - quantileOfSorted(sorted, 0.16)) / 2;
}

/** Cuts sorted values where that leaves the least variance (Otsu, 1979), for as long as the parts stand apart. */
function clustersOf(sorted: Float64Array, depth: number): Float64Array[] {
  const total = sum(sorted);
  let [cut, best, below] = [0, 0, 0];
  for (let count = 1; count < sorted.length; count++) {
    below += sorted[count - 1];
    const gain = (below - (count * total) / sorted.length) ** 2 / (count * (sorted.length - count));
    if (gain > best && Math.min(count, sorted.length - count) >= FEWEST_VISITS) [cut, best] = [count, gain];
  }
  if (cut === 0 || depth === 0) return [sorted];
  const [lower, upper] = [sorted.subarray(0, cut), sorted.subarray(cut)].map((part) => clustersOf(part, depth - 1));
  const [left, right] = [lower.at(-1)!, upper[0]];
  const gap = quantileOfSorted(right, 0.5) - quantileOfSorted(left, 0.5);
  const needed = SEPARATION + FEWEST_VISITS / Math.sqrt(left.length + right.length);
  return gap > needed * (deviationOf(left) + deviationOf(right)) ? [...lower, ...upper] : [sorted];
}

/** The levels that the values keep returning to, if there are several. */
export function fitLevels(series: Float64Array, resolution: number): Levels | null {
  const values = present(series);
  const sorted = values.slice().sort();
  const trimmed = Math.floor(sorted.length / 200);
  const clusters = clustersOf(sorted.subarray(trimmed, sorted.length - trimmed), Math.log2(MOST_LEVELS));
  const count = clusters.length;
  if (count < 2) return null;
  const moves = new Float64Array(count * count).fill(0.5);
  const [visits, longest] = [clusters.map(() => 0), clusters.map(() => 0)];
  for (let row = 0, state = 0, stay = 0; row < values.length; row++, stay++) {
    let next = 0;
    while (next + 1 < count && values[row] >= clusters[next + 1][0]) next++;
    moves[state * count + next]++;
    if (next === state) continue;
    visits[state]++;
    longest[state] = Math.max(longest[state], stay);
    [state, stay] = [next, 0];
  }
  const known = [...clusters.keys()].filter(
    (level) =>
      visits[level] >= FEWEST_VISITS &&
      longest[level] <= Math.min(clusters[level].length / 2, LONGEST_SWITCH * SERIES_PRIORS.longestStay),
  );
  if (known.length < 2) return null;
  const transitions = known.flatMap((from) => {
    const leaving = known.reduce((total, to) => total + (to === from ? 0 : moves[from * count + to]), 0);
    const staying = Math.min(moves[from * (count + 1)], (SERIES_PRIORS.longestStay - 1) * leaving);
    return known.map((to) => (to === from ? staying : moves[from * count + to]) / (staying + leaving));
  });
  const levels = {
    means: known.map((level) => quantileOfSorted(clusters[level], 0.5)),
    deviations: known.map((level) => Math.max(deviationOf(clusters[level]), 0.4 * resolution)),
    transitions,
    longest: known.map((level) => longest[level]),
  };
  // Values that fall at random among neighbouring steps are only rounded.
  const isRounded = levels.means.every((mean, at) => at === 0 || mean - levels.means[at - 1] < 1.5 * resolution);
  return isRounded && !isSticky(levels) ? null : levels;
}

/** Whether the values stay at two or more of the levels, rather than fall among them as independent draws would. */
export function isSticky({ means: { length }, transitions }: Levels): boolean {
  let sticky = 0;
  for (let level = 0; level < length; level++) sticky += Number(transitions[level * (length + 1)] > 0.75);
  return sticky > 1;
}

export function startLevels(cells: Float64Array, at: number, { means }: Levels): void {
  cells.fill(0, at + SHARES, at + STAY + 1).fill(1 / means.length, at + SHARES, at + SHARES + means.length);
}

/** The mixture's density. The error is from the nearest level. */
export function forecastLevels(cells: Float64Array, at: number, { value, shape }: Reading): number {
  const { means, deviations, transitions } = shape.levels!;
  const count = means.length;
  let density = 0;
  let nearest = 0;
  for (let to = 0; to < count; to++) {
    prior[to] = 0;
    for (let from = 0; from < count; from++) prior[to] += cells[at + SHARES + from] * transitions[from * count + to];
    const z = (value - means[to]) / deviations[to];
    density += joint[to] = (prior[to] * normalDensity(z)) / deviations[to];
    if (Math.abs(value - means[to]) < Math.abs(value - means[nearest])) nearest = to;
  }
  for (let to = 0; to < count; to++) joint[to] = joint[to] / density || 0;
  // The Cauchy of an outlier must not depend on the reading, so it is about the level before.
  cells[at + Cell.Location] = means[cells[at + STATE]];
  cells[at + Cell.Deviation] = deviations[cells[at + STATE]];
  cells[at + Cell.Error] = (value - means[nearest]) / deviations[nearest];
  return density;
}

export function updateLevels(cells: Float64Array, at: number, { means }: Levels, ordinary: number): void {
  cells[at + STAY]++;
  for (let to = 0; to < means.length; to++) {
    cells[at + SHARES + to] = ordinary * joint[to] + (1 - ordinary) * prior[to];
    if (ordinary * joint[to] <= 0.5 || to === cells[at + STATE]) continue;
    cells[at + STATE] = to;
    cells[at + STAY] = 1;
  }
}

/** The probability of each level. */
export function levelShares(cells: Float64Array, at: number): Float64Array {
  return cells.subarray(at + SHARES, at + STATE);
}

/** For how many rows the column has been at its level, if that is far longer than ever before; else 0. */
export function overstay(cells: Float64Array, at: number, { longest }: Levels): number {
  const limit = Math.max(OVERSTAY * longest[cells[at + STATE]], SERIES_PRIORS.longestStay);
  return cells[at + STAY] > limit ? cells[at + STAY] : 0;
}
