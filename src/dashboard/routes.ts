import { describeAlert } from '../monitor/sentences.js';
import { quote } from '../records/text.js';
import type { Page } from './document.js';
import { type History, MOST_RECENT_ALERTS } from './history/history.js';
import { metricsOf } from './metrics.js';
import { type DashboardOptions, statusOf } from './options.js';
import { liveView } from './present.js';
import { type Answer, BadRequest, plainText, type Route } from './server.js';
import type { Query, Zoom } from './view.js';

const DEFAULT_LIMIT = 100;
const MOST_KEYS = 1000;

/** Every path but those under `/internal/` is documented, and so has to stay. */
export function routesOf(history: History, page: Page, options: DashboardOptions): Map<string, Route> {
  const readiness = (): Answer => (statusOf(options).isReady ? plainText(200, 'ready') : plainText(503, 'not ready'));
  return new Map<string, Route>([
    ['/', { isOpen: true, answer: () => ({ type: 'text/html; charset=utf-8', body: page() }) }],
    ['/healthz', { isOpen: true, answer: () => plainText(200, 'ok') }],
    ['/readyz', { isOpen: true, answer: readiness }],
    ['/metrics', { answer: () => metricsOf(history, options) }],
    ['/api/status', { answer: () => json(status(history, options)) }],
    ['/api/keys', { answer: (parameters) => json(keys(history, parameters)) }],
    ['/api/alerts', { answer: (parameters) => json(alerts(history, parameters)) }],
    ['/internal/view', { answer: (parameters) => json(liveView(history, queryOf(parameters), options)) }],
  ]);
}

function status({ rows, skipped, alerts, streams }: History, options: DashboardOptions): object {
  return { ready: statusOf(options).isReady, rows, skipped, keys: streams.length, alerts };
}

function keys(history: History, parameters: URLSearchParams): object {
  const limit = wholeNumber(parameters, 'limit', MOST_KEYS) ?? DEFAULT_LIMIT;
  const ranked = history.ranked(parameters.get('search') ?? '');
  const listed = ranked.slice(0, limit).map(({ key, partition, end, changes, alertCount, segment, models }) => {
    return { key, partition, rows: end, changes, alerts: alertCount, segment, models };
  });
  return { total: ranked.length, keys: listed };
}

function alerts({ recentAlerts }: History, parameters: URLSearchParams): object {
  const limit = wholeNumber(parameters, 'limit', MOST_RECENT_ALERTS) ?? DEFAULT_LIMIT;
  const key = parameters.get('key');
  const newest = recentAlerts.filter((event) => key === null || event.key === key).reverse();
  return { alerts: newest.slice(0, limit).map((event) => ({ ...event, sentence: describeAlert(event) })) };
}

function queryOf(parameters: URLSearchParams): Query {
  const [from, to, latest] = ['from', 'to', 'latest'].map((name) => wholeNumber(parameters, name));
  const zoom: Zoom = latest !== null ? { latest } : from !== null && to !== null ? { from, to } : null;
  return { search: parameters.get('search') ?? '', stream: parameters.get('stream'), zoom };
}

function wholeNumber(parameters: URLSearchParams, name: string, most = Number.MAX_SAFE_INTEGER): number | null {
  const text = parameters.get(name);
  if (text === null) return null;
  if (/^\d+$/.test(text) && Number(text) <= most) return Number(text);
  throw new BadRequest(`${name}: expected a whole number from 0 to ${most}, not ${quote(text)}.`);
}

function json(value: object): Answer {
  return { type: 'application/json; charset=utf-8', body: JSON.stringify(value) };
}
