import { setTimeout } from 'node:timers/promises';
import { chooseFormat, formats } from '../../../connectors/formats/index.js';
import { isPath } from '../../../connectors/location.js';
import { fileOutput, streamOutput } from '../../../connectors/sinks/output.js';
import { scenarios, type ScenarioRecord } from '../../../scenarios/index.js';
import { ConfigurationError } from '../../errors.js';
import { Random } from '../../numerics/random.js';
import { nearest } from '../../records/suggest.js';
import { quote } from '../../records/text.js';
import { formatCount } from '../../records/format.js';
import { printLines } from '../display/print.js';
import { styleFor } from '../display/style.js';
import { renderTable, right } from '../display/table.js';
import type { Host } from '../host.js';

const ROWS_PER_WRITE = 2000;
const WRITES_PER_SECOND = 20;

export interface SimulateFlags {
  readonly rows?: number;
  readonly seed: number;
  readonly format?: string;
  readonly out?: string;
  readonly key?: string;
  readonly rate?: number;
  readonly config?: string;
}

export async function simulate(name: string | undefined, flags: SimulateFlags, host: Host): Promise<void> {
  if (name === undefined) return printLines(host, listScenarios(host));
  const scenario = findNamed('scenario', name, scenarios);
  const blocks = inBlocks(scenario.generate(new Random(flags.seed), flags.rows ?? scenario.defaultRows), flags.rate);
  if (flags.out !== undefined && !isPath(flags.out)) {
    const { produce } = await import('./produce.js');
    return produce(blocks, flags.out, flags, host);
  }
  const format =
    flags.format === undefined ? chooseFormat(flags.out ?? '') : findNamed('format', flags.format, formats);

  const output =
    flags.out === undefined ? streamOutput(host.stdout, 'standard output') : await fileOutput(flags.out, 'replace');
  try {
    let written = 0;
    for await (const block of blocks) await output.write(format.write(block, written++ === 0));
  } finally {
    await output.close();
  }
}

/** @param rate Rows a second. */
async function* inBlocks(records: Iterable<ScenarioRecord>, rate = Infinity): AsyncGenerator<ScenarioRecord[]> {
  const size = Math.min(ROWS_PER_WRITE, Math.ceil(rate / WRITES_PER_SECOND));
  const block: ScenarioRecord[] = [];
  let due = performance.now();
  for (const record of records) {
    if (block.length === size) {
      yield block.splice(0);
      due += (size / rate) * 1000;
      if (due > performance.now()) await setTimeout(due - performance.now());
    }
    block.push(record);
  }
  if (block.length > 0) yield block;
}

function listScenarios(host: Host): string[] {
  const rows = scenarios.map((scenario) => [
    scenario.name,
    formatCount(scenario.defaultRows),
    scenario.changeRows(scenario.defaultRows).map(formatCount).join('; ') || 'none',
    scenario.summary + (scenario.flags ? ` (replay with ${scenario.flags})` : ''),
  ]);
  const columns = ['scenario', right('rows'), right('changes at'), ''];
  return renderTable(columns, rows, styleFor(host.stdout, host.env));
}

function findNamed<Item extends { name: string }>(kind: string, name: string, items: readonly Item[]): Item {
  const found = items.find((item) => item.name === name);
  if (found) return found;
  const names = items.map((item) => item.name);
  const suggestion = nearest(name, names);
  const hint = suggestion === undefined ? `Choose from ${names.join(', ')}.` : `Did you mean ${quote(suggestion)}?`;
  throw new ConfigurationError(`There is no ${kind} ${quote(name)}. ${hint}`);
}
