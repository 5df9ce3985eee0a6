/** From the history to what the page draws. */
import { describeAlert } from '../monitor/sentences.js';
import type { Buckets } from './history/buckets.js';
import type { History } from './history/history.js';
import type { StreamHistory } from './history/stream-history.js';
import type { DashboardOptions } from './options.js';
import { finestCovering, rangeOf } from './view.js';
import type { KeyView, Layer, Query, Range, StreamView, Summary, View } from './view.js';

const KEYS_LISTED = 48;
const SPARKLINE_BINS = 64;
const LIVE_BINS = 1024;

export function summaryOf(history: History, { title, falseAlarmEvery }: DashboardOptions): Summary {
  const { streams, ended, rows, skipped, overflowed } = history;
  const isKeyed = streams.length > 1 || streams.some(({ key }) => key !== null);
  const counts = { rows, skipped, changes: history.alerts.change, alerts: history.alertCount };
  return { title, threshold: falseAlarmEvery, ended, ...counts, keys: isKeyed ? streams.length : 0, overflowed };
}

/** The sparkline is of the column that changed last, or else of the first number. */
export function keyViewOf({ id, name, end, changes, alertCount, rows, alerts }: StreamHistory): KeyView {
  const changed = alerts.kept.findLast(({ event }) => event.kind === 'change')?.event.columns.at(0)?.name;
  const columns = rows?.columns ?? [];
  const column = columns.find(({ name }) => name === changed) ?? columns.find(({ labels }) => !labels) ?? columns.at(0);
  const sparkline =
    rows && column ? rows.whole.excerpt(rows.whole, SPARKLINE_BINS).series(column.seriesIndex).mean : [];
  return { id, name, rows: end, changes, alerts: alertCount, sparkline };
}

/** The finer copies of parts of a stream: its end, then around its changes and other alerts, the newest first. */
export function detailsOf({ rows, alerts }: StreamHistory): Buckets[] {
  const newest = alerts.kept.toReversed().sort((a, b) => +(b.event.kind === 'change') - +(a.event.kind === 'change'));
  return rows ? [rows.recent, ...newest.flatMap(({ detail }) => detail ?? [])] : [];
}

export function extentOf({ rows, end }: StreamHistory): Range {
  return rows ? { from: rows.whole.from, to: rows.whole.to } : { from: end, to: end };
}

/** The evidence covers `range` in at most `steps` steps. */
export function streamViewOf(stream: StreamHistory, layers: Layer[], range: Range, steps: number): StreamView {
  return {
    id: stream.id,
    name: stream.name,
    ...extentOf(stream),
    time: stream.rows?.layout.time?.kind ?? null,
    columns: stream.rows?.columns ?? [],
    layers,
    evidence: stream.evidence.view(range, steps),
    models: Object.entries(stream.models),
    segment: stream.segment,
    alerts: stream.alerts.kept.map(({ event, distributions }) => ({
      event,
      distributions,
      sentence: describeAlert(event),
    })),
    alertCount: stream.alertCount,
  };
}

/** The live page gets only the range that it shows, so an answer's size does not grow with the stream. */
export function liveView(history: History, query: Query, options: DashboardOptions): View {
  const ranked = history.ranked(query.search);
  const chosen = history.streams.find(({ id }) => id === query.stream) ?? ranked.at(0) ?? history.streams.at(0);
  return {
    summary: summaryOf(history, options),
    keys: ranked.slice(0, KEYS_LISTED).map(keyViewOf),
    matches: ranked.length,
    stream: chosen ? liveStream(chosen, query) : null,
    idleSeconds: Math.floor((Date.now() - history.lastRowTime) / 1000),
  };
}

function liveStream(stream: StreamHistory, { zoom }: Query): StreamView {
  const range = rangeOf(zoom, extentOf(stream));
  const finest = stream.rows && finestCovering([stream.rows.whole, ...detailsOf(stream)], range);
  const layers = finest ? [finest.excerpt(range, LIVE_BINS).toLayer()] : [];
  return streamViewOf(stream, layers, range, LIVE_BINS / 2);
}
