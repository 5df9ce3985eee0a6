import { pairs } from 'd3-array';
import { formatCount, plural } from '../../records/format.js';
import type { KeyView, Values, View } from '../view.js';
import { button, cardHead, choice, clipped, element, fill, shape } from './dom.js';

/** The searchable overview of a keyed stream. */
export class Keys {
  readonly node: HTMLElement;
  readonly #note = element('p', 'note');
  readonly #tiles = element('div', 'tiles');

  constructor(
    private readonly onChoose: (id: string) => void,
    onSearch: (search: string) => void,
  ) {
    const search = element('input');
    Object.assign(search, { type: 'search', placeholder: 'Search keys', ariaLabel: 'Search keys' });
    search.addEventListener('input', () => onSearch(search.value));
    this.node = element('section', 'card keys', cardHead('Keys', this.#note, search), this.#tiles);
  }

  show({ summary, keys, matches, stream }: View): void {
    this.node.hidden = summary.keys === 0;
    const part =
      keys.length < matches ? `Showing ${formatCount(keys.length)} of ${formatCount(matches)}, recently` : 'Recently';
    const overflow = summary.overflowed ? `. Keys after the first ${formatCount(summary.keys)} are not charted` : '';
    fill(this.#note, keys.length === 0 ? 'No key matches' : `${part} changed first${overflow}`);
    fill(this.#tiles, ...keys.map((key) => choice(this.#tile(key), key.id, key.id === stream?.id)));
  }

  #tile({ id, name, rows, changes, alerts, sparkline }: KeyView): HTMLButtonElement {
    const status = changes > 0 ? plural(changes, 'change') : alerts > 0 ? plural(alerts, 'alert') : 'steady';
    return button(
      changes > 0 ? 'tile changed' : 'tile',
      () => this.onChoose(id),
      clipped('name', name),
      element('span', 'status note', sparkline.length > 0 || alerts > 0 ? status : 'no data'),
      drawSparkline(sparkline),
      element('span', 'note', plural(rows, 'row')),
    );
  }
}

function drawSparkline(values: Values): SVGElement {
  const known = values.filter((value) => value !== null);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  // The height spans at least 12 median steps, so that noise looks flat and a shift does not.
  const steps = pairs(known, (previous, value) => Math.abs(value - previous));
  const span = Math.max(high - low, 12 * (steps.sort((a, b) => a - b).at(steps.length >> 1) ?? 0)) || 1;
  const points = values.flatMap((value, index) =>
    value === null ? [] : `${index},${(10 - (18 * (value - (low + high) / 2)) / span).toFixed(1)}`,
  );
  const attributes = {
    viewBox: `0 0 ${Math.max(1, values.length - 1)} 20`,
    preserveAspectRatio: 'none',
    'aria-hidden': 'true',
  };
  return shape('svg', attributes, shape('polyline', { points: points.join(' ') }));
}
