import type { Style } from './style.js';

/** A title. A column is aligned left unless its title is wrapped in `right`. */
type Column = string | { readonly right: string };

export const right = (title: string): Column => ({ right: title });

/** The lines of a table, its titles first. */
export function renderTable(columns: readonly Column[], rows: readonly (readonly string[])[], style: Style): string[] {
  const all = [columns.map((column) => (typeof column === 'string' ? column : column.right)), ...rows];
  const widths = columns.map((_, index) => Math.max(...all.map((cells) => cells[index].length)));
  const pad = (cell: string, index: number): string =>
    typeof columns[index] === 'string' ? cell.padEnd(widths[index]) : cell.padStart(widths[index]);
  const [titles, ...lines] = all.map((cells) => cells.map(pad).join('  ').trimEnd());
  return [style.dim(titles), ...lines];
}
