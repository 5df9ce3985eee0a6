import { InvalidArgumentError, Option } from 'commander';

/** What a command was given, by configuration key. The values are checked together with the configuration file's. */
export type Flags = Readonly<Record<string, unknown>> & { readonly config?: string };

export function flag<Value>(usage: string, help: string, parse?: (text: string, earlier: Value) => Value): Option {
  const option = new Option(usage, help);
  return parse ? option.argParser(parse) : option;
}

/** The flags that say what the data is. */
export function dataFlags(): Option[] {
  return group('Data:', [
    flag('--columns <a,b>', 'monitor only these columns', addNames),
    flag('--ignore <a,b>', 'leave these columns out', addNames),
    flag('--time <column>', 'the column that holds the time'),
    flag('--key <column>', 'run a separate monitor for each value of this column'),
    flag('--target <column>', 'model this column given the others'),
    flag('--decimal <mark>', 'point or comma, where the numbers leave it open'),
    flag('--date-order <order>', 'day-first or month-first, where the dates leave it open'),
  ]);
}

/** The flags of `replay` and `watch`. Defaults are left to the monitor, so that a configuration file can set them. */
export function monitorFlags(): Option[] {
  return [
    configFlag(),
    ...dataFlags(),
    ...group('Monitor:', [
      flag('--false-alarm-every <rows>', 'rows per false alarm, on average (default: 100000)', toNumber),
      flag('--min-shift <sds>', 'pass over shifts below this many standard deviations', toNumber),
      flag('--changes <which>', 'alert on major changes (default), or on all'),
      flag('--on-change <action>', 'restart the models at a change (default), or continue'),
      flag('--batch-size <rows>', 'the most rows between evidence events (default: 500)', toNumber),
      flag('--history <rows>', 'the most past rows that SGAIS keeps', toNumber),
      flag('--max-keys <count>', 'the most keys to monitor in a file or partition (default: 10000)', toNumber),
      flag('--silent-after <duration>', 'alert when a live stream has had no row for this long, such as 5m'),
      flag('--workers <count>', 'spread keys and partitions over this many threads (default: 1)', toNumber),
      ...modelFlags(),
    ]),
    ...group('Output:', [
      flag('--json', 'print events as JSON Lines'),
      flag('--out <destination>', 'also write events to this file or kafka:// topic'),
      flag('--webhook <url>', 'post alerts to this address; env:NAME or file:PATH keeps it secret'),
      flag('--slack <url>', 'post alerts to this Slack webhook'),
      flag('--alertmanager <url>', 'post alerts to this Alertmanager'),
      flag('--dead-letter <destination>', 'write undecodable messages to this file or kafka:// topic'),
      flag('--report <file.html>', 'write the charts to one file that opens offline'),
      flag('--serve <[host:]port>', 'serve a live dashboard, metrics and an API'),
      flag('--fail-on-alert', 'exit with 3 if there was a change alert'),
    ]),
    ...group('Checkpoints:', [
      flag('--state <folder>', 'keep checkpoints here, and resume from them'),
      flag('--group <id>', 'share a topic with other processes, and keep checkpoints in Kafka'),
      flag('--checkpoint-every <duration>', "how often to save the monitors' state (default: 30s)"),
      flag('--allow-gap', 'go on if the rows after the checkpoint are gone'),
    ]),
    ...kafkaFlags(),
  ];
}

export function compareFlags(): Option[] {
  return [
    configFlag(),
    ...dataFlags(),
    flag('--key-value <value>', 'with --key: the one key whose rows are compared').helpGroup('Data:'),
    flag('--rows <first:end>', 'only these rows, counted from 0 as in alerts, without the end').helpGroup('Data:'),
    ...group('Comparison:', [
      flag('--method <name>', 'one of "evmon methods"; repeat it for more (default: two for each model)', addNames),
      flag('--effort <factor>', 'multiplies the work of each estimate (default: 1)', toNumber),
      flag('--start <density>', 'for dais and langevin-ais: fitted (default) or prior'),
      flag('--weighting <density>', 'for bridge and reciprocal: variational or truncated-normal'),
      flag('--sandwich', 'also test the methods on data simulated from each model'),
      ...modelFlags(),
      flag('--json', 'print the estimates as JSON Lines'),
    ]),
  ];
}

/** The flags that bear on a model's evidence, however it is worked out. */
function modelFlags(): Option[] {
  return [
    flag('--period <length>', 'the length of a cycle: rows, or a duration such as 1d', toNumberOrText),
    flag('--preset <name>', 'SGAIS settings: default, paper or sequential'),
    flag('--no-standardize', 'state priors on the raw values, and score every row'),
    flag('--seed <number>', 'the seed of all randomness (default: 1)', toNumber),
  ];
}

export function configFlag(): Option {
  return flag('--config <file>', 'a YAML or JSON configuration; flags override it');
}

export function kafkaFlags(): Option[] {
  return group('Kafka:', [
    flag('--from <start>', 'without a checkpoint, start at: earliest (default), latest, or a time'),
    flag('--schema-registry <url>', 'decode Avro with the schemas of this registry'),
  ]);
}

function toNumber(text: string): number {
  const value = toNumberOrText(text);
  if (typeof value === 'string') throw new InvalidArgumentError('Expected a number.');
  return value;
}

export function toPositiveNumber(text: string): number {
  const value = toNumber(text);
  if (value <= 0) throw new InvalidArgumentError('Expected a number above 0.');
  return value;
}

export function toWholeNumber(text: string): number {
  const value = toNumber(text);
  if (!Number.isSafeInteger(value) || value < 0) throw new InvalidArgumentError('Expected a whole number, 0 or more.');
  return value;
}

function toNumberOrText(text: string): number | string {
  return /^-?(\d+(_\d+)*(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text.replaceAll('_', '')) : text;
}

/** A list flag may be repeated. */
function addNames(text: string, earlier: string[] = []): string[] {
  const names = text.split(',').map((name) => name.trim());
  return [...earlier, ...names.filter((name) => name !== '')];
}

function group(heading: string, options: Option[]): Option[] {
  return options.map((option) => option.helpGroup(heading));
}
