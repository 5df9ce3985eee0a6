import type { AlertEvent } from '../../monitor/events.js';
import { formatCount } from '../../records/format.js';
import type { AlertView, StreamView } from '../view.js';
import { drawDistribution } from './distribution.js';
import { button, cardHead, choice, control, element, fill } from './dom.js';
import { fixed, moment, powerOfTen } from './words.js';

const KINDS: Record<AlertEvent['kind'], string> = {
  change: 'Change',
  outlier: 'Outlier',
  'data-quality': 'Data quality',
  leader: 'New best model',
};

/** The chosen alert in full, over the list of all. */
export class Alerts {
  readonly #label = element('div', 'label');
  readonly #older = control('‹', 'Previous alert', () => this.#step(-1));
  readonly #newer = control('›', 'Next alert', () => this.#step(1));
  readonly #explanation = element('div');
  readonly #steps = element('div', 'steps', this.#older, this.#newer);
  readonly #detail = element(
    'section',
    'card detail',
    element('header', 'card-head', this.#label, this.#steps),
    this.#explanation,
  );
  readonly #note = element('p', 'note');
  readonly #list = element('div', 'alert-list');
  readonly node = element(
    'aside',
    '',
    this.#detail,
    element('section', 'card alerts', cardHead('Alerts', this.#note), this.#list),
  );
  #alerts: AlertView[] = [];
  #index = -1;

  constructor(private readonly onChoose: (alert: AlertEvent) => void) {}

  show({ alerts, alertCount }: StreamView, chosen: AlertView | undefined): void {
    this.#alerts = alerts;
    this.#index = chosen ? alerts.indexOf(chosen) : -1;
    const kept =
      alerts.length < alertCount
        ? `The latest ${formatCount(alerts.length)} of ${formatCount(alertCount)}`
        : 'Newest first';
    fill(this.#note, alerts.length > 0 && kept);
    const items = alerts.toReversed().map((alert) => {
      const { event, sentence } = alert;
      const item = button('alert', () => this.#open(event), ...labelOf(event), sentenceOf('span', sentence));
      return choice(item, event.id, alert === chosen);
    });
    fill(this.#list, ...items, alerts.length === 0 && element('p', 'empty', 'No alerts.'));
    this.#detail.hidden = !chosen;
    this.#steps.hidden = alerts.length < 2;
    this.#older.disabled = this.#index <= 0;
    this.#newer.disabled = this.#index === alerts.length - 1;
    fill(this.#label, ...(chosen ? labelOf(chosen.event) : []));
    fill(this.#explanation, ...(chosen ? explanationOf(chosen) : []));
  }

  /** Scrolls to the explanation, which on a narrow screen is far above the list. */
  #open(alert: AlertEvent): void {
    this.onChoose(alert);
    this.#label.scrollIntoView({ block: 'nearest' });
  }

  #step(direction: number): void {
    this.onChoose(this.#alerts[this.#index + direction].event);
  }
}

/** A line may break at a hyphen, but not inside a date. */
function sentenceOf(tag: 'p' | 'span', sentence: string): HTMLElement {
  const parts = sentence
    .split(/(\d{4}-\d\d-\d\d)/)
    .map((part, index) => (index % 2 ? element('time', '', part) : part));
  return element(tag, 'sentence', ...parts);
}

/** Each is dated as its sentence dates it: a new leader by when it overtook, the others by when they began. */
function labelOf(event: AlertEvent): HTMLElement[] {
  const { kind } = event;
  const [row, time] = kind === 'leader' ? [event.row, event.time] : [event.startRow, event.startTime];
  const start = time === null ? `row ${formatCount(row)}` : moment(time);
  const name = element('span', `kind ${kind}`, KINDS[kind]);
  name.style.color = `var(--${kind})`;
  return [name, element('span', 'note', start)];
}

function explanationOf({ event, sentence, distributions }: AlertView): HTMLElement[] {
  const fact = (name: string, value: string): HTMLElement =>
    element('div', '', element('dt', '', name), element('dd', '', value));
  const facts = element(
    'dl',
    'facts',
    fact('Began at row', formatCount(event.startRow)),
    fact('Raised at row', formatCount(event.row)),
    event.logBayesFactor > 0 && fact('Bayes factor', `${powerOfTen(event.logBayesFactor / Math.LN10)} to 1`),
    event.evidenceDrop >= 0.005 &&
      fact('Evidence drop', `${fixed(event.evidenceDrop, event.evidenceDrop < 10 ? 2 : 0)} a row`),
  );
  return [sentenceOf('p', sentence), facts, ...distributions.map((column) => drawDistribution(column, event))];
}
