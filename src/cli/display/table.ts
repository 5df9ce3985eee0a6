import type { Style } from './style.js';

export interface Column {
  readonly title: string;
  readonly right?: boolean;
}

/** The lines of a table, its titles first. */
export function renderTable(columns: readonly Column[], rows: readonly (readonly string[])[], style: Style): string[] {
  const all = [columns.map(({ title }) => title), ...rows];
  const widths = columns.map((_, index) => Math.max(...all.map((cells) => cells[index].length)));
  const pad = (cell: string, index: number): string =>
    columns[index].right ? cell.padStart(widths[index]) : cell.padEnd(widths[index]);
  const [titles, ...lines] = all.map((cells) => cells.map(pad).join('  ').trimEnd());
  return [style.dim(titles), ...lines];
}
