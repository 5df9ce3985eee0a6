import { max, mean, min, range as indices } from 'd3-array';
import type { Series, Layer, Range, Values } from '../view.js';

/** A layer cut to a range and made no finer than the screen can show. */
export interface Bins {
  /** The middle row of each bin. */
  readonly rows: number[];
  readonly width: number;
  series(index: number): Required<Series>;
}

export function binsOf(layer: Layer, range: Range, mostBins: number): Bins {
  let factor = 1;
  while (range.to - range.from > mostBins * factor * layer.width) factor *= 2;
  const width = factor * layer.width;
  // One bin more on each side takes the lines to the edges.
  const first = Math.max(0, Math.floor((range.from - layer.from) / width) - 1);
  const end = Math.ceil((Math.min(range.to + width, layer.to) - layer.from) / width);
  const bins = indices(first, end);
  const gather = (values: Values, combine: typeof mean): Values =>
    bins.map((bin) => combine(values.slice(bin * factor, (bin + 1) * factor), (value) => value) ?? null);
  return {
    rows: bins.map((bin) => (layer.from + bin * width + Math.min(layer.to, layer.from + (bin + 1) * width) - 1) / 2),
    width,
    series(index) {
      const { mean: means, low = means, high = means } = layer.series[index];
      return { mean: gather(means, mean), low: gather(low, min), high: gather(high, max) };
    },
  };
}
