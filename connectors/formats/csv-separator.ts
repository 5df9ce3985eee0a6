import type { DecimalMark } from '../../src/records/table.js';
import { createSplitter, isText, isValue, type Separator } from './csv-cells.js';

/** On a tie the comma loses, because it also turns up inside numbers. */
const SEPARATORS = ['\t', ';', '|', ','] as const;

const SAMPLED_CELLS = 100;

/** The separator that cuts the most lines into the same number of cells. */
export function detectSeparator(lines: readonly string[], decimal: DecimalMark | undefined): Separator {
  // Under a lone name, 1,5 is one number and not two.
  const isLoneColumn = (decimal === 'comma' || !lines[0].includes(',')) && !/[\t;|]/.test(lines[0]);
  if (isLoneColumn && lines.length > 1 && lines.slice(1).filter(isText).length <= lines.length / 10) {
    if (lines.slice(1).every((line) => !/\d[ \t]+\d/.test(line)) && !/\d +\d/.test(lines[0])) return '\n';
  }
  const [spaces, ...marks] = [' ' as const, ...SEPARATORS].map((separator) => fitSeparator(lines, separator));
  const best = marks.reduce((leader, fit) => (fit.agreeing > leader.agreeing ? fit : leader));
  // Spaces turn up inside names and dates, so they must also yield more values than the best mark does.
  const isSpaced = spaces.agreeing > lines.length / 2 && spaces.agreeing >= best.agreeing;
  if (isSpaced && spaces.shareOfValues() > (best.agreeing > 0 ? best.shareOfValues() : 0)) return ' ';
  return best.agreeing > 0 ? best.separator : ',';
}

interface SeparatorFit {
  readonly separator: Separator;
  /** How many lines have the commonest number of cells, if that is more than one. */
  readonly agreeing: number;
  /** Of those lines' cells, the share that are numbers or dates. */
  shareOfValues(): number;
}

function fitSeparator(lines: readonly string[], separator: Separator): SeparatorFit {
  const split = createSplitter(separator);
  const widths = lines.map(split).map((cells) => (typeof cells === 'string' ? 0 : cells.length));
  const { value: width, count } = commonest(widths);
  return {
    separator,
    agreeing: width > 1 ? count : 0,
    shareOfValues() {
      const cells = lines.flatMap((line, index) =>
        widths[index] === width ? split(line).slice(0, SAMPLED_CELLS) : [],
      );
      return cells.filter(isValue).length / cells.length;
    },
  };
}

export function commonest(values: readonly number[]): { value: number; count: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  const [[value, count]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { value, count };
}
