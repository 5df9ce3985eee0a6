import type { AlertEvent } from '../../monitor/events.js';
import { formatCount, plural } from '../../records/format.js';
import { type ColumnView, finestCovering, rangeOf, type StreamView, type Zoom } from '../view.js';
import { binsOf } from './bins.js';
import { Chart, type ChartActions, type Viewport, GUTTER } from './chart.js';
import { button, clipped, control, element, fill } from './dom.js';
import { columnFigure, detectorFigure, type Figure, modelFigures } from './figures.js';
import { type TimeAxis, timeAxisOf } from './time-axis.js';

const COLUMNS_AT_FIRST = 4;
const FEWEST_ROWS = 10;
const LATEST_ROWS = 1000;

interface TimelineContext {
  readonly stream: StreamView;
  readonly isKeyed: boolean;
  readonly zoom: Zoom;
  readonly chosen: AlertEvent | undefined;
  readonly threshold: number;
}

/** The charts, on one shared axis, and the controls that move along it. */
export class Timeline {
  readonly node: HTMLElement;
  readonly #title = element('h2');
  readonly #place = element('p', 'note place');
  readonly #columns = element('div');
  readonly #models = element('div', 'model-charts');
  readonly #footnote = element('p', 'note footnote');
  readonly #more = button('more', () => this.#toggleColumns());
  #charts: Chart[] = [];
  #layout = '';
  #showsAll = false;
  #shown: { context: TimelineContext; viewport: Viewport; axis: TimeAxis; extent: string } | null = null;

  constructor(
    private readonly onZoom: (zoom: Zoom) => void,
    private readonly onChoose: (alert: AlertEvent) => void,
  ) {
    const controls = element(
      'div',
      'controls',
      control('‹', 'Earlier', () => this.#move(-0.5, 1)),
      control('›', 'Later', () => this.#move(0.5, 1)),
      control('−', 'Zoom out', () => this.#move(0, 2)),
      control('+', 'Zoom in', () => this.#move(0, 0.5)),
      control('Latest', 'Latest rows', () => onZoom({ latest: LATEST_ROWS })),
      control('All', 'All rows', () => onZoom(null)),
    );
    const head = element('header', 'card-head', this.#title, this.#place, controls);
    this.node = element('section', 'card timeline', head, this.#columns, this.#more, this.#models, this.#footnote);
    new ResizeObserver(() => {
      if (this.#shown?.viewport.width !== this.#columns.clientWidth) requestAnimationFrame(() => this.#redraw());
    }).observe(this.node);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.#redraw());
  }

  show(context: TimelineContext): void {
    const { stream, chosen } = context;
    this.node.hidden = stream.layers.length === 0;
    if (this.node.hidden) return;
    const width = this.#columns.clientWidth;
    const pixels = Math.max(100, width - GUTTER);
    const range = rangeOf(context.zoom, stream);
    const layer = finestCovering(stream.layers, range);
    const [fine, coarse] = [pixels / 1.5, Math.min(pixels / 8, Math.max(20, (range.to - range.from) / 16))].map(
      (most) => binsOf(layer, range, most),
    );
    const axis = timeAxisOf(fine, stream.time, range, Math.max(3, pixels / 90));
    const viewport = { width, range, ticks: axis.ticks, alerts: stream.alerts.map(({ event }) => event), chosen };
    const extent = `Rows ${formatCount(range.from)} to ${formatCount(range.to - 1)}`;
    this.#shown = { context, viewport, axis, extent };

    const few = relevantColumns(stream, chosen);
    const columns = this.#showsAll ? stream.columns : few;
    const figures = modelFigures(stream, range);
    this.#draw(
      columns.map((column) => columnFigure(column, fine, coarse, columns.length)),
      [detectorFigure(fine, context.threshold), ...figures],
      viewport,
    );
    fill(this.#title, clipped('', context.isKeyed ? stream.name : 'Timeline'));
    fill(this.#place, extent);
    this.#more.hidden = few.length === stream.columns.length;
    fill(this.#more, this.#showsAll ? 'Show fewer columns' : `Show all ${formatCount(stream.columns.length)} columns`);
    fill(
      this.#footnote,
      'Drag across a chart to zoom.',
      fine.width > 1 && ` A column’s line is the mean of ${plural(fine.width, 'row')}, and its band their range.`,
      stream.time === 'date' && ' Times are UTC.',
      figures.some(({ drops }) => drops?.length) &&
        ' A red notch is how far the evidence fell at a change; the gap around it is the models’ restart.',
      stream.models.length > 0 &&
        stream.models.every(([, { engine }]) => engine === 'exact') &&
        ' Every model is exact, so there are no annealing steps.',
    );
  }

  #draw(columns: Figure[], models: Figure[], viewport: Viewport): void {
    const figures = [...columns, ...models];
    const layout = JSON.stringify(
      figures.map(({ title, curves, isStacked }) => [title, isStacked, curves.map(({ colour }) => colour)]),
    );
    if (layout === this.#layout) return this.#charts.forEach((chart, index) => chart.update(figures[index], viewport));
    this.#layout = layout;
    for (const chart of this.#charts) chart.destroy();
    const actions: ChartActions = {
      zoom: (range) =>
        this.onZoom(range && { from: Math.max(0, range.from), to: Math.max(range.to, range.from + FEWEST_ROWS) }),
      click: (row, tolerance) => this.#chooseNear(row, tolerance),
      hover: (row) => fill(this.#place, row === null ? this.#shown?.extent : this.#shown?.axis.describe(row)),
    };
    const hasAxis = (index: number): boolean => index === columns.length - 1 || index === figures.length - 1;
    this.#charts = figures.map((figure, index) => new Chart(figure, viewport, hasAxis(index), actions));
    const nodes = this.#charts.map(({ node }) => node);
    this.#columns.replaceChildren(...nodes.slice(0, columns.length));
    this.#models.replaceChildren(...nodes.slice(columns.length));
  }

  #redraw(): void {
    if (this.#shown && !this.node.hidden) this.show(this.#shown.context);
  }

  #toggleColumns(): void {
    this.#showsAll = !this.#showsAll;
    this.#redraw();
  }

  /** Shifts the view by a share of its length, and scales it about its middle. */
  #move(shift: number, scale: number): void {
    if (!this.#shown) return;
    const { stream } = this.#shown.context;
    const { from, to } = this.#shown.viewport.range;
    const length = Math.max(FEWEST_ROWS, Math.round((to - from) * scale));
    const start = Math.max(stream.from, Math.round((from + to - length) / 2 + shift * length));
    if (length >= stream.to - stream.from) this.onZoom(null);
    else this.onZoom(start + length >= stream.to ? { latest: length } : { from: start, to: start + length });
  }

  /** Of alerts that overlap, the shortest wins, since a longer one can be clicked outside the overlap. */
  #chooseNear(row: number, tolerance: number): void {
    const near = this.#shown?.viewport.alerts
      .filter((alert) => alert.kind !== 'leader' && row >= alert.startRow - tolerance && row <= alert.row + tolerance)
      .sort((a, b) => a.row - a.startRow - (b.row - b.startRow));
    if (near?.length) this.onChoose(near[0]);
  }
}

/** A few columns: those responsible for the chosen alert, then for any change, then the first. */
function relevantColumns({ columns, alerts }: StreamView, chosen: AlertEvent | undefined): ColumnView[] {
  if (columns.length <= COLUMNS_AT_FIRST + 1) return columns;
  const changes = alerts.map(({ event }) => event).filter(({ kind }) => kind === 'change');
  const responsible = [...(chosen ? [chosen] : []), ...changes.reverse()]
    .flatMap((alert) => alert.columns)
    .flatMap(({ name, partner }) => (partner === undefined ? name : [name, partner]));
  const names = [...new Set([...responsible, ...columns.map(({ name }) => name)])].slice(0, COLUMNS_AT_FIRST);
  return columns.filter(({ name }) => names.includes(name));
}
