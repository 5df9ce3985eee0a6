import uPlot from 'uplot';
import type { AlertEvent } from '../../monitor/events.js';
import type { Range, Values } from '../view.js';
import { clipped, element, fill, swatch } from './dom.js';
import type { Figure } from './figures.js';
import { colourOf, drawAlerts, drawDrops, drawThreshold } from './marks.js';
import type { Tick } from './time-axis.js';
import { amount } from './words.js';

/** What all the charts share. */
export interface Viewport {
  readonly width: number;
  readonly range: Range;
  readonly ticks: Tick[];
  readonly alerts: AlertEvent[];
  readonly chosen: AlertEvent | undefined;
}

export interface ChartActions {
  zoom(range: Range | null): void;
  /** `tolerance` is how many rows a few pixels stand for. */
  click(row: number, tolerance: number): void;
  hover(row: number | null): void;
}

const FONT = '11px Inter, system-ui, sans-serif';
const AXIS_HEIGHT = 34;
export const GUTTER = 66;
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 6 });

/** One figure, drawn by uPlot. It takes new values for as long as the figure keeps its curves. */
export class Chart {
  readonly node: HTMLElement;
  readonly #legend = element('div', 'legend note');
  readonly #plot: uPlot;

  constructor(
    private figure: Figure,
    private viewport: Viewport,
    private readonly hasAxis: boolean,
    actions: ChartActions,
  ) {
    const hint = figure.hint && element('span', 'hint note clipped', figure.hint);
    const caption = element('figcaption', '', clipped('name', figure.title), hint, this.#legend);
    this.node = element('figure', 'chart', caption);
    this.#plot = new uPlot(this.#options(actions), dataOf(figure), this.node);
    const { over } = this.#plot;
    let pressedAt = NaN;
    over.addEventListener('pointerdown', ({ clientX }) => (pressedAt = clientX));
    over.addEventListener('click', ({ clientX, offsetX }) => {
      const [row, beside] = [offsetX, offsetX + 6].map((position) => this.#plot.posToVal(position, 'x'));
      if (Math.abs(clientX - pressedAt) < 4) actions.click(row, beside - row);
    });
    over.addEventListener('dblclick', () => actions.zoom(null));
    this.#showLegend();
  }

  update(figure: Figure, viewport: Viewport): void {
    this.figure = figure;
    this.viewport = viewport;
    this.#plot.batch(() => {
      this.#plot.setSize(this.#size());
      this.#plot.setData(dataOf(figure));
    });
    this.#showLegend();
  }

  destroy(): void {
    this.#plot.destroy();
  }

  #size(): { width: number; height: number } {
    return { width: this.viewport.width, height: this.figure.height + (this.hasAxis ? AXIS_HEIGHT : 0) };
  }

  #marked(): AlertEvent[] {
    const { alerts, chosen } = this.viewport;
    return alerts.filter((alert) => alert.kind !== 'leader' || alert === chosen || this.figure.marksLeaders);
  }

  /** With the values under the cursor, if it is on a chart. */
  #showLegend(index?: number | null): void {
    const { curves, write } = this.figure;
    const entries = curves.map(({ label, colour, values }) => {
      const value = values[index ?? -1] ?? null;
      const name = label === '' ? [] : [swatch(colour), clipped('', label)];
      return element('span', '', ...name, value !== null && element('b', '', write(value)));
    });
    fill(this.#legend, ...entries);
  }

  #options(actions: ChartActions): uPlot.Options {
    const axis = {
      font: FONT,
      stroke: () => colourOf('muted'),
      ticks: { show: false },
      grid: { stroke: () => colourOf('grid'), width: 1 },
    };
    return {
      ...this.#size(),
      ...seriesOf(this.figure),
      padding: [6, 20, this.hasAxis ? 0 : 6, 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        sync: { key: 'rows', filters: { pub: (type) => type === 'mousemove' || type === 'mouseleave' } },
        drag: { x: true, y: false, setScale: false, dist: 4 },
        bind: { dblclick: () => null },
      },
      scales: {
        x: { time: false, range: () => [this.viewport.range.from - 0.5, this.viewport.range.to - 0.5] },
        y: { range: () => [...this.figure.limits] },
      },
      axes: [
        {
          ...axis,
          size: this.hasAxis ? AXIS_HEIGHT + 6 : 0,
          lineGap: 1.25,
          splits: () => this.viewport.ticks.map(({ row }) => row),
          values: () => this.viewport.ticks.map(({ label }) => (this.hasAxis ? label : '')),
        },
        {
          ...axis,
          size: GUTTER,
          space: () => Math.max(15, this.figure.height / 6),
          ...(this.figure.ticks && { splits: () => this.figure.ticks?.map(([value]) => value) ?? [] }),
          values: (_, ticks) =>
            this.figure.ticks?.map(([, label]) => label) ?? ticks.map((tick) => tickLabel(tick, ticks)),
        },
      ],
      hooks: {
        draw: [
          (plot) => drawAlerts(plot, this.#marked(), this.viewport.chosen),
          (plot) => drawDrops(plot, this.figure.drops ?? []),
          (plot) => this.figure.threshold !== undefined && drawThreshold(plot, this.figure.threshold),
        ],
        setCursor: [
          (plot) => {
            const { left = -1, idx } = plot.cursor;
            this.#showLegend(left < 0 ? null : idx);
            actions.hover(left < 0 ? null : Math.round(plot.posToVal(left, 'x')));
          },
        ],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width === 0) return;
            const [from, to] = [left, left + width].map((position) => Math.round(plot.posToVal(position, 'x')));
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            actions.zoom({ from, to: to + 1 });
          },
        ],
      },
    };
  }
}

function tickLabel(tick: number, ticks: number[]): string {
  const size = Math.abs(tick);
  return size >= 1e6 && size < 1e15 ? compact.format(tick) : amount(tick, (ticks.at(1) ?? 0) - ticks[0]);
}

/** A curve with a band is three series: the low edge, the high edge, and its line. */
function seriesOf({ curves, isStacked }: Figure): Pick<uPlot.Options, 'series' | 'bands'> {
  const series: uPlot.Series[] = [{}];
  const bands: uPlot.Band[] = [];
  const plain = { points: { show: false }, width: 0 };
  curves.forEach(({ colour, band }, place) => {
    if (isStacked) {
      const fill = (): string => colourOf(colour, 0.5);
      if (place > 0) bands.push({ series: [place + 1, place], fill });
      series.push({ ...plain, fill });
      return;
    }
    if (band) {
      bands.push({ series: [series.length + 1, series.length], fill: () => colourOf(colour, 0.22) });
      series.push({ ...plain }, { ...plain });
    }
    // A value between two gaps has no line, and needs a point to be seen.
    const points = { show: false, filter: isolated, size: 3, width: 0, fill: () => colourOf(colour) };
    series.push({ points, width: curves.length > 1 ? 1.5 : 1.25, stroke: () => colourOf(colour) });
  });
  return { series, bands };
}

function isolated(plot: uPlot, series: number): number[] | null {
  const values = plot.data[series] as Values;
  const isGap = (index: number): boolean => (values[index] ?? null) === null;
  const indices = values.flatMap((_, index) => (!isGap(index) && isGap(index - 1) && isGap(index + 1) ? index : []));
  return indices.length > 0 ? indices : null;
}

function dataOf({ rows, curves, isStacked }: Figure): uPlot.AlignedData {
  if (!isStacked) return [rows, ...curves.flatMap(({ band = [], values }) => [...band, values])];
  let tops: Values = rows.map((_, index) => (curves.some(({ values }) => values[index] !== null) ? 0 : null));
  const stack = (values: Values): Values =>
    tops.map((top, index) => (top === null ? null : top + (values[index] ?? 0)));
  return [rows, ...curves.map(({ values }) => (tops = stack(values)))];
}
