import { streamOutput } from '../../../connectors/sinks/output.js';
import { NETI_SUMMARY } from '../../estimators/methods/neti.js';
import { estimators } from '../../estimators/registry.js';
import { styleFor } from '../display/style.js';
import { renderTable } from '../display/table.js';
import type { Host } from '../host.js';

export function listMethods(host: Host): Promise<void> {
  const rows = Object.entries(estimators).map(([name, { summary, caveat }]) => [
    name,
    caveat ? `${summary}. It ${caveat}` : summary,
  ]);
  const lines = renderTable(
    [{ title: 'method' }, { title: '' }],
    [...rows, ['neti', NETI_SUMMARY]],
    styleFor(host.stdout, host.env),
  );
  return streamOutput(host.stdout, 'standard output').write(`${lines.join('\n')}\n`);
}
