import { TUNING } from '../detection/constants.js';
import type { ColumnChange, Finding } from '../detection/finding.js';

/** A CUSUM that watches some kind of faulty row grow from its usual share to a given one. */
interface Surge {
  rows: number;
  faults: number;
  /** The stretch under suspicion, not yet counted in the usual share. */
  start: number;
  recentRows: number;
  recentFaults: number;
  logBayesFactor: number;
  /** Reported, and not yet over. */
  open: boolean;
}

interface Repeat {
  value: number;
  start: number;
  run: number;
  longest: number;
  rows: number;
  repeats: number;
  mean: number;
  open: boolean;
}

export interface Quality {
  readonly badRows: Surge;
  readonly columns: readonly { readonly name: string; readonly missing: Surge; readonly repeat: Repeat | null }[];
}

function startSurge(): Surge {
  return { rows: 0, faults: 0, start: 0, recentRows: 0, recentFaults: 0, logBayesFactor: 0, open: false };
}

export function startQuality(columns: readonly { name: string; category: boolean }[]): Quality {
  const startRepeat = (): Repeat => ({
    value: NaN,
    start: 0,
    run: 0,
    longest: 1,
    rows: 0,
    repeats: 0,
    mean: 0,
    open: false,
  });
  return {
    badRows: startSurge(),
    columns: columns.map(({ name, category }) => ({
      name,
      missing: startSurge(),
      repeat: category ? null : startRepeat(),
    })),
  };
}

/** Two standard errors above the share seen, so that a short history does not make the usual look like a surge. */
function usualShare({ rows, faults }: Surge): number {
  const share = (faults + 0.5) / (rows + 1);
  return Math.min(share + 2 * Math.sqrt((share * (1 - share)) / (rows + 1)), 0.99);
}

/** Whether this row opens a surge. */
function surges(surge: Surge, row: number, faulty: boolean, threshold: number): boolean {
  if (!faulty && surge.recentRows === 0) {
    surge.rows++;
    return false;
  }
  const usual = usualShare(surge);
  // An open surge is retained to its own share, so that its end shows soon.
  const raised = Math.max(
    usual + TUNING.surgeShare * (1 - usual),
    surge.open ? surge.recentFaults / (surge.recentRows + 1) : 0,
  );
  if (surge.recentRows++ === 0) surge.start = row;
  if (faulty) surge.recentFaults++;
  surge.logBayesFactor += Math.log(faulty ? raised / usual : (1 - raised) / (1 - usual));
  if (surge.logBayesFactor <= 0 || surge.rows < 2 * TUNING.shortestFault || usual > 1 - TUNING.surgeShare / 2) {
    if (!surge.open) [surge.rows, surge.faults] = [surge.rows + surge.recentRows, surge.faults + surge.recentFaults];
    Object.assign(surge, { recentRows: 0, recentFaults: 0, logBayesFactor: 0, open: false });
    return false;
  }
  // The cap lets a long fault close soon after it ends.
  if (surge.open) surge.logBayesFactor = Math.min(surge.logBayesFactor, 5 * threshold);
  if (surge.open || surge.logBayesFactor < threshold || surge.recentFaults < TUNING.shortestFault) return false;
  return (surge.open = true);
}

/** The log Bayes factor of a stuck value if this row shows it, else 0. */
function sticks(repeat: Repeat, row: number, value: number, threshold: number): number {
  if (value !== repeat.value) {
    if (repeat.run > 0) {
      repeat.longest = Math.max(repeat.longest, repeat.open ? 0 : repeat.run);
      const counted = repeat.open ? 1 : repeat.run;
      repeat.repeats += counted - 1;
      repeat.mean += (counted * (repeat.value - repeat.mean)) / (repeat.rows += counted);
    }
    repeat.value = value;
    repeat.start = row;
    repeat.run = 1;
    repeat.open = false;
    return 0;
  }
  if (++repeat.run < Math.max(TUNING.shortestFault, TUNING.stuckFactor * repeat.longest)) return 0;
  const logBayesFactor = -(repeat.run - 1) * Math.log((repeat.repeats + 0.5) / (repeat.rows + 1));
  if (repeat.open || repeat.rows < 2 * TUNING.shortestFault || logBayesFactor < threshold) return 0;
  repeat.open = true;
  return logBayesFactor;
}

function merged(findings: Finding[], next: Finding & { kind: 'data-quality' }): void {
  const last = findings.findLast(
    (each) => each.row === next.row && each.kind === 'data-quality' && each.problem === next.problem,
  );
  if (last) last.columns.push(...next.columns);
  else findings.push(next);
}

/**
 * Watches rows that begin at `firstRow` for missing and stuck columns and for surges of `bad` rows. A stuck value is
 * blanked once reported, so that the detector does not report it again as a change: a copy takes its column's place.
 */
export function watchQuality(
  quality: Quality,
  columns: Float64Array[],
  bad: ReadonlySet<number>,
  firstRow: number,
  falseAlarmEvery: number,
): Finding[] {
  const findings: Finding[] = [];
  const given = [...columns];
  const threshold = Math.log(falseAlarmEvery * (columns.length + 1));
  const report = (
    problem: 'missing' | 'stuck' | 'bad-rows',
    row: number,
    startRow: number,
    logBayesFactor: number,
    changes: ColumnChange[],
  ): void => merged(findings, { kind: 'data-quality', problem, row, startRow, logBayesFactor, columns: changes });

  for (let position = 0; position < columns[0].length; position++) {
    const row = firstRow + position;
    const isBad = bad.size > 0 && bad.has(position);
    const { badRows } = quality;
    if (surges(badRows, row, isBad, threshold)) report('bad-rows', row, badRows.start, badRows.logBayesFactor, []);
    for (let index = 0; !isBad && index < columns.length; index++) {
      const { name, missing, repeat } = quality.columns[index];
      const value = columns[index][position];
      if (surges(missing, row, Number.isNaN(value), threshold)) {
        const [before, after] = [missing.faults / missing.rows, missing.recentFaults / missing.recentRows];
        report('missing', row, missing.start, missing.logBayesFactor, [{ name, change: 'missing', before, after }]);
      }
      if (!repeat || Number.isNaN(value)) continue;
      const stuck = sticks(repeat, row, value, threshold);
      if (stuck > 0)
        report('stuck', row, repeat.start, stuck, [{ name, change: 'stuck', before: repeat.mean, after: value }]);
      if (!repeat.open) continue;
      if (columns[index] === given[index]) columns[index] = given[index].slice();
      columns[index][position] = NaN;
    }
  }
  return findings;
}
