import type { Format } from '../../../connectors/formats/format.js';
import { chooseFormat, formats } from '../../../connectors/formats/index.js';
import { fileOutput, streamOutput, type Output } from '../../../connectors/sinks/output.js';
import { scenarios, type ScenarioRecord } from '../../../scenarios/index.js';
import { ConfigurationError } from '../../errors.js';
import { Random } from '../../numerics/random.js';
import { nearest } from '../../records/suggest.js';
import { quote } from '../../records/text.js';
import { formatCount } from '../display/format.js';
import { styleFor } from '../display/style.js';
import { renderTable } from '../display/table.js';
import type { Host } from '../host.js';

const ROWS_PER_WRITE = 2000;

export interface SimulateFlags {
  readonly rows?: number;
  readonly seed: number;
  readonly format?: string;
  readonly out?: string;
}

export async function simulate(name: string | undefined, flags: SimulateFlags, host: Host): Promise<void> {
  const screen = streamOutput(host.stdout, 'standard output');
  if (name === undefined) return screen.write(listScenarios(host));
  const scenario = findNamed('scenario', name, scenarios);
  const format =
    flags.format === undefined ? chooseFormat(flags.out ?? '') : findNamed('format', flags.format, formats);

  const output = flags.out === undefined ? screen : await fileOutput(flags.out, 'replace');
  try {
    await writeRecords(scenario.generate(new Random(flags.seed), flags.rows ?? scenario.defaultRows), format, output);
  } finally {
    await output.close();
  }
}

async function writeRecords(records: Iterable<ScenarioRecord>, format: Format, output: Output): Promise<void> {
  const block: ScenarioRecord[] = [];
  let blocks = 0;
  const flush = (): Promise<void> => output.write(format.write(block.splice(0), blocks++ === 0));
  for (const record of records) if (block.push(record) === ROWS_PER_WRITE) await flush();
  if (block.length > 0) await flush();
}

function listScenarios(host: Host): string {
  const rows = scenarios.map((scenario) => [
    scenario.name,
    formatCount(scenario.defaultRows),
    scenario.changeRows(scenario.defaultRows).map(formatCount).join('; ') || 'none',
    scenario.summary + (scenario.flags ? ` (replay with ${scenario.flags})` : ''),
  ]);
  const columns = [
    { title: 'scenario' },
    { title: 'rows', right: true },
    { title: 'changes at', right: true },
    { title: '' },
  ];
  return `${renderTable(columns, rows, styleFor(host.stdout, host.env)).join('\n')}\n`;
}

function findNamed<Item extends { name: string }>(kind: string, name: string, items: readonly Item[]): Item {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  const names = items.map((item) => item.name);
  const suggestion = nearest(name, names);
  const hint = suggestion === undefined ? `Choose from ${names.join(', ')}.` : `Did you mean ${quote(suggestion)}?`;
  throw new ConfigurationError(`There is no ${kind} ${quote(name)}. ${hint}`);
}
