import { FEWEST_ROWS_JUDGED } from '../../models/series/column.js';
import type { ModelEvidence, SummaryEvent } from '../../monitor/events.js';
import { escapeControls } from '../../records/text.js';
import { formatCount, formatFixed, formatName, formatProbability, plural } from '../../records/format.js';
import type { Style } from './style.js';
import { renderTable, right } from './table.js';
import { sparkline, type EvidenceSeries } from './evidence-series.js';

const SPARKLINE_WIDTH = 24;
const MOST_KEYS_LISTED = 20;

/** What was seen of one key's events. */
export interface KeyHistory {
  changes: number;
  /** The alerts for minor changes. */
  minorAlerts: number;
  hasRestarted: boolean;
  /** Under `BEST`, the evidence of whichever model led at the time. Without keys, also each model's, by name. */
  readonly series: Map<string | typeof BEST, EvidenceSeries>;
}

export const BEST = Symbol('best model');

export interface Outcome {
  readonly summary: SummaryEvent;
  readonly history: KeyHistory;
}

/** The closing table of a stream without keys: its models, best first. */
export function summarizeModels(outcome: Outcome, style: Style): string[] {
  const { summary, history } = outcome;
  const models = ranked(summary.models);
  const headline = describeTotals([outcome]);
  if (models.length === 0) return [style.bold(headline)];

  const rows = models.map(([name, model]) => [
    starredName(name, model),
    formatFixed(model.logEvidence, 1),
    model.engine === 'exact' ? 'exact' : `± ${formatFixed(model.standardError, 1)}`,
    formatProbability(model.probability, models.length),
    sparkline(history.series.get(name)?.levels(SPARKLINE_WIDTH) ?? []),
  ]);
  const marks = history.series.get(BEST)?.marked(SPARKLINE_WIDTH) ?? [];
  if (marks.includes(true))
    rows.push(['', '', '', 'changes', marks.map((isMarked) => (isMarked ? '^' : ' ')).join('')]);
  const columns = ['model', right('log evidence'), '', right('probability'), 'evidence per row'];
  const scope = history.hasRestarted ? ' Log evidence is since the last change.' : '';
  const diagnostics = models
    .filter(([, model]) => model.health === 'rough')
    .map(([name, model]) => describeDiagnostic(formatName(name), model));
  return [style.bold(headline) + scope, '', ...renderTable(columns, rows, style), ...diagnostics.map(style.yellow)];
}

/** The closing table of a keyed stream: the keys with the most changes, each with its best model. */
export function summarizeKeys(outcomes: readonly Outcome[], style: Style): string[] {
  const listed = outcomes
    .toSorted((a, b) => b.history.changes - a.history.changes || b.summary.alerts - a.summary.alerts)
    .slice(0, MOST_KEYS_LISTED);
  const diagnostics: string[] = [];
  const rows = listed.map(({ summary, history }) => {
    const key = summary.key === null ? '(no key)' : formatName(summary.key);
    const counts = [key, formatCount(summary.rows), formatCount(history.changes)];
    const best = ranked(summary.models).at(0);
    if (!best) return [...counts, '', '', ''];
    const [name, model] = best;
    if (model.health === 'rough') diagnostics.push(describeDiagnostic(`${formatName(name)} for ${key}`, model));
    const series = sparkline(history.series.get(BEST)?.levels(SPARKLINE_WIDTH) ?? []);
    return [...counts, starredName(name, model), formatFixed(model.logEvidence, 1), series];
  });
  const columns = ['key', right('rows'), right('changes'), 'best model', right('log evidence'), 'evidence per row'];
  const unlisted = outcomes.length - listed.length;
  return [
    style.bold(`${plural(outcomes.length, 'key')}, ${describeTotals(outcomes)}`),
    '',
    ...renderTable(columns, rows, style),
    ...(unlisted > 0 ? [style.dim(`and ${plural(unlisted, 'more key')}; --json gives them all`)] : []),
    ...diagnostics.map(style.yellow),
  ];
}

/** Best first. */
export function ranked(models: Readonly<Record<string, ModelEvidence>>): [string, ModelEvidence][] {
  return Object.entries(models).sort(([, a], [, b]) => b.probability - a.probability || b.logEvidence - a.logEvidence);
}

function describeTotals(outcomes: readonly Outcome[]): string {
  const total = (count: (outcome: Outcome) => number): number =>
    outcomes.reduce((sum, outcome) => sum + count(outcome), 0);
  const rows = total(({ summary }) => summary.rows);
  const skipped = total(({ summary }) => summary.skipped);
  const changes = total(({ history }) => history.changes);
  const others = total(({ summary }) => summary.alerts) - changes - total(({ history }) => history.minorAlerts);
  const minor = total(({ summary }) => summary.minorChanges);
  const short = total(({ summary }) => Number(summary.rows - summary.skipped < FEWEST_ROWS_JUDGED));
  const verdicts = [
    ...(changes > 0 ? [plural(changes, minor > 0 ? 'major change' : 'change')] : []),
    ...(minor > 0 ? [plural(minor, 'minor change')] : []),
    ...(short > 0 ? [outcomes.length > 1 ? `${plural(short, 'key')} too short to judge` : 'too few to judge'] : []),
  ];
  const parts = [
    plural(rows, 'row') + (skipped > 0 ? ` (${formatCount(skipped)} skipped)` : ''),
    ...(verdicts.length > 0 ? verdicts : ['no change']),
    ...(others > 0 ? [plural(others, 'other alert')] : []),
  ];
  return `${parts.join(', ')}.`;
}

/** The star refers to the line that `describeDiagnostic` writes. */
function starredName(name: string, { health }: ModelEvidence): string {
  return formatName(name) + (health === 'rough' ? '*' : '');
}

function describeDiagnostic(subject: string, { healthReason }: ModelEvidence): string {
  return `* The estimate of ${subject} is rough${healthReason ? `: ${escapeControls(healthReason).replace(/\.$/, '')}` : ''}.`;
}
