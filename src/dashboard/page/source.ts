/** Where views come from. This is all that differs between the live page and a report. */
import { matchesSearch, type Query, type Report, type View } from '../view.js';

export class TokenNeeded extends Error {}

const TOKEN = 'evmon-token';
const TIMEOUT_MILLISECONDS = 20_000;

const embedded = document.getElementById('report')?.textContent;
const report = embedded ? (JSON.parse(embedded) as Report) : null;
export const isLive = report === null;

export async function loadView(query: Query): Promise<View> {
  return report ? reportView(report, query) : fetchView(query);
}

/** Session storage keeps the token out of the URL, and so out of browser histories and logs. */
export function rememberToken(token: string): void {
  sessionStorage.setItem(TOKEN, token);
}

function reportView({ summary, keys, streams }: Report, query: Query): View {
  const matching = keys.filter(({ name }) => matchesSearch(name, query.search));
  const stream = streams.find(({ id }) => id === query.stream) ?? streams.at(0) ?? null;
  const matches = query.search === '' ? summary.keys : matching.length;
  return { summary, keys: matching, matches, stream, idleSeconds: null };
}

async function fetchView({ search, stream, zoom }: Query): Promise<View> {
  const parameters = new URLSearchParams({ search, ...(stream !== null && { stream }) });
  for (const [name, value] of Object.entries(zoom ?? {})) parameters.set(name, String(value));
  const token = sessionStorage.getItem(TOKEN);
  const response = await fetch(`internal/view?${parameters}`, {
    headers: token === null ? {} : { authorization: `Bearer ${token}` },
    signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
  });
  if (response.status === 401) throw new TokenNeeded(token === null ? '' : 'That token was not accepted.');
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as View;
}
