import { sum } from 'd3-array';
import type { AlertEvent } from '../../monitor/events.js';
import { formatShare, plural } from '../../records/format.js';
import type { Distribution } from '../view.js';
import { clipped, element, shape, swatch } from './dom.js';
import { amount } from './words.js';

/** One column before and after an alert's start. */
export function drawDistribution(distribution: Distribution, { kind }: AlertEvent): HTMLElement {
  const { name, before, after } = distribution;
  const key = (colour: string, side: string, counts: number[]): HTMLElement =>
    element('span', 'note', swatch(colour), `${plural(sum(counts), 'value')} ${side}`);
  const caption = element(
    'figcaption',
    '',
    clipped('name', name),
    key('before', 'before', before),
    key('after', kind === 'outlier' ? 'in it' : 'after', after),
  );
  const body = 'labels' in distribution ? [shares(distribution)] : histograms(distribution);
  const figure = element('figure', 'distribution', caption, ...body);
  figure.style.setProperty('--after', `var(--${kind})`);
  return figure;
}

/** Back to back, each to its own peak, since the rows after are often few. */
function histograms({ before, after, low, high }: Extract<Distribution, { low: number }>): Element[] {
  const slot = 100 / before.length;
  const width = Math.min(0.86 * slot, 12);
  const bars = (counts: number[], side: 'before' | 'after'): SVGElement[] =>
    counts.flatMap((value, bin) => {
      if (value === 0) return [];
      const height = Math.max(1, (30 * value) / Math.max(...counts));
      const y = side === 'before' ? 30 - height : 32;
      return shape('rect', { class: side, x: (bin + 0.5) * slot - width / 2, width, y, height });
    });
  const attributes = {
    viewBox: '0 0 100 62',
    preserveAspectRatio: 'none',
    role: 'img',
    'aria-label': 'Histograms before and after',
  };
  const baseline = shape('rect', { class: 'baseline', x: 0, width: 100, y: 30.5, height: 1 });
  const isBinEach = before.length <= 10 && high - low + 1 === before.length;
  const ticks = isBinEach ? before.map((_, bin) => low + bin) : [low, (low + high) / 2, high];
  const labels = ticks.map((tick) => element('span', '', amount(tick, high - low)));
  return [
    shape('svg', attributes, baseline, ...bars(before, 'before'), ...bars(after, 'after')),
    element('div', isBinEach ? 'ticks each note' : 'ticks note', ...labels),
  ];
}

function shares({ labels, before, after }: Extract<Distribution, { labels: string[] }>): HTMLElement {
  const rows = labels.flatMap((label, index) => {
    const pair = [before, after].map((counts) => counts[index] / (sum(counts) || 1));
    const bars = pair.map((share, side) => {
      const bar = swatch(side === 0 ? 'before' : 'after');
      bar.style.width = `${100 * share}%`;
      return bar;
    });
    return [
      clipped('', label),
      element('span', 'bars', ...bars),
      element('span', 'note', pair.map(formatShare).join(' → ')),
    ];
  });
  return element('div', 'shares', ...rows);
}
