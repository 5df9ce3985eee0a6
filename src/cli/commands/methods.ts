import { NETI_SUMMARY } from '../../estimators/methods/neti.js';
import { estimators } from '../../estimators/registry.js';
import { printLines } from '../display/print.js';
import { styleFor } from '../display/style.js';
import { renderTable } from '../display/table.js';
import type { Host } from '../host.js';

export function listMethods(host: Host): Promise<void> {
  const rows = Object.entries(estimators).map(([name, { summary, caveat }]) => [
    name,
    caveat ? `${summary}. It ${caveat}` : summary,
  ]);
  rows.push(['neti', NETI_SUMMARY]);
  return printLines(host, renderTable(['method', ''], rows, styleFor(host.stdout, host.env)));
}
