import 'uplot/dist/uPlot.min.css';
import './theme.css';
import './layout.css';
import './keys.css';
import './timeline.css';
import './alerts.css';
import './models.css';
import { type Query, surroundings, type View } from '../view.js';
import { Alerts } from './alerts.js';
import { element } from './dom.js';
import { Header, tokenForm } from './header.js';
import { Keys } from './keys.js';
import { showModels } from './models.js';
import { isLive, loadView, rememberToken, TokenNeeded } from './source.js';
import { Timeline } from './timeline.js';

const REFRESH_MILLISECONDS = 1000;

interface Choices extends Query {
  /** Null follows the newest change. */
  readonly alert: string | null;
}

let choices: Choices = { search: '', stream: null, zoom: null, alert: null };
let view: View | null = null;
let answeredAt = 0;
let drawn = '';
let requests = 0;
let timer: number | undefined;

const header = new Header();
const keys = new Keys(
  (stream) => choose({ stream, zoom: null, alert: null }),
  (search) => choose({ search }),
);
const timeline = new Timeline(
  (zoom) => choose({ zoom }),
  ({ id }) => choose({ alert: id }),
);
const alerts = new Alerts((alert) => {
  const { from, to } = surroundings(alert);
  choose({ alert: alert.id, zoom: { from: Math.max(0, from), to } });
});
const models = element('section', 'card models');
const waiting = element('p', 'card empty');
const body = element('div', 'body', element('div', 'charts', waiting, timeline.node, models), alerts.node);
const main = element('main', '', keys.node, body);

/** Until the reader chooses something, the page shows whichever key changed last. After that it stays put. */
function choose(changes: Partial<Choices>): void {
  choices = { ...choices, stream: view?.stream?.id ?? null, ...changes };
  void refresh();
}

function draw(current: View): void {
  const { summary, stream } = current;
  const state = JSON.stringify([{ ...current, idleSeconds: 0 }, choices]);
  if (state === drawn) return;
  drawn = state;
  main.hidden = false;
  header.show(summary);
  keys.show(current);
  waiting.hidden = Boolean(stream?.layers.length);
  waiting.textContent = summary.ended ? 'There were no rows to chart.' : 'Waiting for the first rows.';
  alerts.node.hidden = timeline.node.hidden = models.hidden = !stream;
  if (!stream) return;
  const chosen =
    stream.alerts.find(({ event }) => event.id === choices.alert) ??
    stream.alerts.findLast(({ event }) => event.kind === 'change') ??
    stream.alerts.findLast(({ event }) => event.kind !== 'leader');
  alerts.show(stream, chosen);
  showModels(models, stream);
  const { zoom } = choices;
  timeline.show({ stream, isKeyed: summary.keys > 0, zoom, chosen: chosen?.event, threshold: summary.threshold });
}

function askForToken(problem: string): void {
  const form = tokenForm(problem, (token) => {
    rememberToken(token);
    form.remove();
    void refresh();
  });
  document.querySelector('.token')?.remove();
  header.node.after(form);
}

/** Polls again only once a request has ended, so requests never pile up, and a failed one is retried. */
async function refresh(): Promise<void> {
  clearTimeout(timer);
  const request = ++requests;
  const answer = await loadView(choices).catch((error: unknown) => (error instanceof TokenNeeded ? error : null));
  if (request !== requests) return;
  if (answer instanceof TokenNeeded) return askForToken(answer.message);
  if (isLive) timer = setTimeout(() => void refresh(), REFRESH_MILLISECONDS);
  if (!answer) return;
  view = answer;
  answeredAt = Date.now();
  showState();
  draw(answer);
}

function showState(): void {
  header.showState(view, (Date.now() - answeredAt) / 1000);
}

main.hidden = true;
document.body.append(header.node, main);
showState();
if (isLive) setInterval(showState, REFRESH_MILLISECONDS);
void refresh();
