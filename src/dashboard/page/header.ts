import { formatCount } from '../../records/format.js';
import type { Summary, View } from '../view.js';
import { element, fill } from './dom.js';
import { duration } from './words.js';

/** Without an answer for this long, what is on the page can no longer be taken for the present. */
const STALE_SECONDS = 5;
const IDLE_SECONDS = 30;

/** The title, the totals, and whether the page is up to date. */
export class Header {
  readonly #title = element('h1');
  readonly #state = element('p', 'state');
  readonly #totals = element('dl', 'totals');
  readonly node = element(
    'header',
    'masthead',
    element('div', 'identity', element('div', 'byline', element('span', 'brand', 'evmon'), this.#state), this.#title),
    this.#totals,
  );

  show({ title, rows, skipped, keys, changes, alerts }: Summary): void {
    document.title = `${title} · evmon`;
    fill(this.#title, title);
    const total = (value: number, noun: string, className = ''): HTMLElement => {
      const name = element('dt', '', value === 1 ? noun : `${noun}s`);
      return element('div', className, name, element('dd', '', formatCount(value)));
    };
    fill(
      this.#totals,
      keys > 0 && total(keys, 'key'),
      total(rows, 'row'),
      skipped > 0 && total(skipped, 'skipped row'),
      total(changes, 'change', changes > 0 ? 'changed' : ''),
      total(alerts - changes, 'other alert'),
    );
  }

  /** `age` is that of the view, in seconds. */
  showState(view: View | null, age: number): void {
    const [state, text] = stateOf(view, age);
    document.body.dataset.state = state;
    fill(this.#state, text);
  }
}

function stateOf(view: View | null, age: number): [state: string, text: string] {
  if (!view) return ['waiting', 'Connecting'];
  if (view.idleSeconds === null) return ['report', 'Report'];
  if (view.summary.ended) return ['ended', 'The stream has ended'];
  if (age >= STALE_SECONDS) return ['stale', `Stale: no answer for ${duration(age)}. Reconnecting`];
  return view.idleSeconds < IDLE_SECONDS
    ? ['live', 'Live']
    : ['idle', `Live, but no rows for ${duration(view.idleSeconds)}`];
}

export function tokenForm(problem: string, onToken: (token: string) => void): HTMLElement {
  const input = element('input');
  Object.assign(input, { type: 'password', required: true, pattern: '[!-~]+', autofocus: true });
  const submit = element('button', 'control', 'Open');
  const label = element('label', '', 'Enter the token that this monitor was given in EVMON_TOKEN.', input);
  const form = element('form', 'card token', label, submit, problem && element('p', 'problem', problem));
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    onToken(input.value);
  });
  return form;
}
