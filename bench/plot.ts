/** A line chart as SVG. Plotting libraries want a browser or a canvas, which is a lot to install for three figures. */
export interface Panel {
  readonly title: string;
  readonly xLabel: string;
  readonly logY?: boolean;
  readonly series: readonly { readonly name: string; readonly points: readonly (readonly [x: number, y: number])[] }[];
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [330, 270, 52, 14, 48, 40];
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7'];

interface Axis {
  readonly ticks: number[];
  place(value: number): number;
}

function axisOf(values: number[], log: boolean, from: number, to: number): Axis {
  const transform = log ? Math.log10 : (value: number): number => value;
  const [least, most] = [Math.min(...values.map(transform)), Math.max(...values.map(transform))];
  const rough = (most - least || 1) / 5;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = log ? Math.ceil(rough) : ([1, 2, 5, 10].find((multiple) => multiple * unit >= rough) ?? 10) * unit;
  const [first, last] = [Math.floor(least / step), Math.max(Math.ceil(most / step), Math.floor(least / step) + 1)];
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => (first + index) * step);
  return {
    ticks: ticks.map((tick) => Number((log ? 10 ** tick : tick).toPrecision(6))),
    place: (value) =>
      Number((from + ((to - from) * (transform(value) - first * step)) / ((last - first) * step)).toFixed(1)),
  };
}

function label(x: number, y: number, content: string | number, attributes = ''): string {
  const text = typeof content === 'number' && content >= 1e4 ? content.toExponential().replace('+', '') : content;
  return `<text x="${x}" y="${y}" ${attributes}>${text}</text>`;
}

function drawPanel({ title, xLabel, logY = false, series }: Panel): string[] {
  const points = series.flatMap((each) => each.points);
  const across = axisOf(
    points.map(([x]) => x),
    true,
    LEFT,
    WIDTH - RIGHT,
  );
  const up = axisOf(
    points.map(([, y]) => y),
    logY,
    HEIGHT - BOTTOM,
    TOP,
  );
  const grid = (path: string): string => `<path d="${path}" stroke="#e2e2e2"/>`;
  return [
    label(LEFT, 16, title, 'font-weight="bold"'),
    label((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 6, xLabel, 'text-anchor="middle"'),
    ...across.ticks.flatMap((tick) => [
      grid(`M${across.place(tick)} ${TOP}V${HEIGHT - BOTTOM}`),
      label(across.place(tick), HEIGHT - BOTTOM + 15, tick, 'text-anchor="middle"'),
    ]),
    ...up.ticks.flatMap((tick) => [
      grid(`M${LEFT} ${up.place(tick)}H${WIDTH - RIGHT}`),
      label(LEFT - 5, up.place(tick) + 4, tick, 'text-anchor="end"'),
    ]),
    ...series.flatMap(({ name, points: own }, index) => [
      `<polyline fill="none" stroke="${COLOURS[index]}" stroke-width="1.6" points="${own.map(([x, y]) => `${across.place(x)},${up.place(y)}`).join(' ')}"/>`,
      series.length > 1 ? label(LEFT + 85 * index, 36, name, `fill="${COLOURS[index]}"`) : '',
    ]),
  ];
}

/** Panels side by side, each with a logarithmic x axis. */
export function plot(panels: readonly Panel[]): string {
  const groups = panels.map(
    (panel, index) =>
      `<g transform="translate(${index * WIDTH})">\n${drawPanel(panel).filter(Boolean).join('\n')}\n</g>`,
  );
  const size = `viewBox="0 0 ${panels.length * WIDTH} ${HEIGHT}" width="${panels.length * WIDTH}"`;
  const background = '<rect width="100%" height="100%" fill="white"/>';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="11" fill="#222">\n${[background, ...groups].join('\n')}\n</svg>\n`;
}
