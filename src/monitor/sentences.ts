import type { ColumnChange } from '../detection/finding.js';
import {
  formatCount,
  formatMoment,
  formatName,
  formatNumber,
  formatPair,
  formatShare,
  plural,
} from '../records/format.js';
import { quote } from '../records/text.js';
import type { AlertEvent } from './events.js';

const MOST_COLUMNS_TOLD = 3;

/** What happened and when, in plain words. */
export function describeAlert(alert: AlertEvent): string {
  const start = moment(alert.startRow, alert.startTime);
  const noticed =
    alert.row === alert.startRow ? 'noticed at once' : `noticed ${plural(alert.row - alert.startRow, 'row')} later`;
  switch (alert.kind) {
    case 'change': {
      const scope = alert.scope === 'inputs' ? ' (the inputs only, not their relation to the target)' : '';
      return `${describeColumns(alert.columns, 'the distribution changed')}${scope}, starting ${start}; ${noticed}`;
    }
    case 'outlier': {
      const length = alert.endRow - alert.startRow + 1;
      const what = describeColumns(alert.columns, 'the values were far from expected');
      return length === 1 ? `${what} ${start}` : `${what} in a burst of ${plural(length, 'row')}, starting ${start}`;
    }
    case 'data-quality': {
      if (alert.problem === 'silent') return `the stream has gone silent after ${plural(alert.row, 'row')}`;
      if (alert.problem === 'too-many-keys') return 'there are more keys than --max-keys; rows of new keys are skipped';
      const fallback = {
        'bad-rows': 'many rows cannot be read',
        missing: 'values went missing',
        stuck: 'values are stuck',
      };
      return `${describeColumns(alert.columns, fallback[alert.problem])}, starting ${start}; ${noticed}`;
    }
    case 'leader': {
      const candidates = `${formatName(alert.leader)} overtook ${formatName(alert.previousLeader)}`;
      return `${candidates} as the best model ${moment(alert.row, alert.time)}`;
    }
  }
}

export function describeColumnChange({
  name,
  change,
  before,
  after,
  category,
  partner,
  range,
  parameter,
}: ColumnChange): string {
  const column = formatName(name);
  const [old, current] = formatPair(before, after);
  const moved = after >= before ? 'rose' : 'fell';
  const values = `${moved} from ${old} to ${current}`;
  const shares = `${moved} from ${formatShare(before)} to ${formatShare(after)}`;
  switch (change) {
    case 'mean-up':
    case 'mean-down':
      return `${column} ${values}`;
    case 'spread-up':
    case 'spread-down':
      return `the standard deviation of ${column} ${values}`;
    case 'trend-up':
    case 'trend-down':
      return `the trend of ${column} ${values} a row`;
    case 'shape':
      return `${column} changed shape${range ? ` (the share of values ${describeRange(range)} ${shares})` : ''}`;
    case 'share-up':
    case 'share-down':
      return `the share of ${quote(category ?? '')} in ${column} ${shares}`;
    case 'correlation-up':
    case 'correlation-down':
      return `the correlation of ${column} with ${formatName(partner ?? '')} ${moved} from ${before.toFixed(2)} to ${after.toFixed(2)}`;
    case 'relation':
      return `the relation of ${column} to its inputs changed (prediction error ${values})`;
    case 'parameter':
      return `the parameter ${formatName(parameter ?? '')} of the model of ${column} ${values}`;
    case 'spike-up':
    case 'spike-down':
      return `${column} ${change === 'spike-up' ? 'spiked' : 'dipped'} to ${current} (expected ${old})`;
    case 'missing':
      return `the share of missing values in ${column} ${shares}`;
    case 'stuck':
      return `${column} is stuck at ${current} (it averaged ${old})`;
  }
}

/** A correlation is listed under both of its columns, and is told once. */
function isEcho({ name, partner }: ColumnChange, place: number, columns: readonly ColumnChange[]): boolean {
  return columns.slice(0, place).some((earlier) => earlier.name === partner && earlier.partner === name);
}

function describeColumns(listed: readonly ColumnChange[], otherwise: string): string {
  const columns = listed.filter((column, place) => !isEcho(column, place, listed));
  const parts = columns.slice(0, MOST_COLUMNS_TOLD).map(describeColumnChange);
  if (columns.length > MOST_COLUMNS_TOLD)
    parts.push(`${plural(columns.length - MOST_COLUMNS_TOLD, 'more column')} changed`);
  const last = parts.pop() ?? otherwise;
  return parts.length === 0 ? last : `${parts.join(', ')} and ${last}`;
}

function describeRange([lower, upper]: readonly [number, number]): string {
  if (!Number.isFinite(lower)) return `below ${formatNumber(upper)}`;
  if (!Number.isFinite(upper)) return `above ${formatNumber(lower)}`;
  return lower === upper ? `at ${formatNumber(lower)}` : `between ${formatPair(lower, upper).join(' and ')}`;
}

function moment(row: number, time: string | null): string {
  const place = `row ${formatCount(row)}`;
  return time === null || time === String(row) ? `at ${place}` : `at ${formatMoment(time)} (${place})`;
}
