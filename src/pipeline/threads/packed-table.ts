import { plainCell } from '../../records/cells.js';
import type { Table } from '../../records/table.js';
import { emptyColumn, MOST_DENSE_COLUMNS, selectRows } from '../../records/tables.js';

/** A column of text as one string, which crosses to another thread far quicker than its cells would. */
interface PackedText {
  readonly text: string;
  /** Cell `n` runs from `edges[n]` to `edges[n + 1]`. */
  readonly edges: Uint32Array;
}

/** A table that can be posted to a thread, and there decodes exactly as the original does. */
export interface PackedTable {
  /** Its columns are empty where `texts` has them. */
  readonly rest: Table;
  readonly texts: readonly (PackedText | undefined)[];
}

export function packTable(table: Table): PackedTable {
  const mayBeSparse = table.names.length > MOST_DENSE_COLUMNS && table.fields !== undefined;
  const texts = table.columns.map((cells) => (mayBeSparse ? undefined : packText(cells)));
  const columns = table.columns.map((cells, place) => (texts[place] ? [] : plainCells(cells, place)));
  return { rest: { ...table, columns, lines: table.lines && new Float64Array(table.lines) }, texts };
}

/** The rows at `positions`, in that order. */
export function unpackRows({ rest, texts }: PackedTable, positions: Uint32Array): Table {
  const rows = selectRows(rest, positions);
  const columns = texts.map((packed, place) => {
    if (!packed) return rows.columns[place];
    const { text, edges } = packed;
    const cells = new Array<string>(positions.length);
    for (let row = 0; row < cells.length; row++)
      cells[row] = text.slice(edges[positions[row]], edges[positions[row] + 1]);
    return cells;
  });
  return { ...rows, columns };
}

function packText(cells: ArrayLike<unknown>): PackedText | undefined {
  if (!Array.isArray(cells)) return undefined;
  const edges = new Uint32Array(cells.length + 1);
  for (let row = 0; row < cells.length; row++) {
    const cell: unknown = cells[row];
    if (typeof cell !== 'string') return undefined;
    edges[row + 1] = edges[row] + cell.length;
  }
  return { text: cells.join(''), edges };
}

/** A list in a cell may be nested too deeply to post. A column that is mostly holes stays so. */
function plainCells(cells: ArrayLike<unknown>, place: number): ArrayLike<unknown> {
  if (Array.isArray(cells) || ArrayBuffer.isView(cells)) return Array.from(cells, plainCell);
  const copy = emptyColumn(cells.length, place);
  for (const row of Object.keys(cells)) if (row !== 'length') copy[Number(row)] = plainCell(cells[Number(row)]);
  return copy;
}
