import { InvalidArgumentError, Option } from 'commander';

/** What a command was given, by configuration key. The values are checked together with the configuration file's. */
export type Flags = Readonly<Record<string, unknown>> & { readonly config?: string };

/** The flags that say what the data is. */
export function dataFlags(): Option[] {
  return group('Data:', [
    new Option('--columns <a,b>', 'monitor only these columns').argParser(addNames),
    new Option('--ignore <a,b>', 'leave these columns out').argParser(addNames),
    new Option('--time <column>', 'the column that holds the time'),
    new Option('--key <column>', 'run a separate monitor for each value of this column'),
    new Option('--target <column>', 'model this column given the others'),
    new Option('--decimal <mark>', 'point or comma, where the numbers leave it open'),
    new Option('--date-order <order>', 'day-first or month-first, where the dates leave it open'),
  ]);
}

/** The flags of `replay` and `watch`. Defaults are left to the monitor, so that a configuration file can set them. */
export function monitorFlags(): Option[] {
  return [
    configFlag(),
    ...dataFlags(),
    ...group('Monitor:', [
      new Option('--false-alarm-every <rows>', 'rows per false alarm, on average (default: 100000)').argParser(
        toNumber,
      ),
      new Option('--min-shift <sds>', 'pass over shifts below this many standard deviations').argParser(toNumber),
      new Option('--changes <which>', 'alert on major changes (default), or on all'),
      new Option('--on-change <action>', 'restart the models at a change (default), or continue'),
      new Option('--batch-size <rows>', 'the most rows between evidence events (default: 500)').argParser(toNumber),
      new Option('--history <rows>', 'the most past rows that SGAIS keeps').argParser(toNumber),
      new Option('--max-keys <count>', 'the most keys to monitor in a file or partition (default: 10000)').argParser(
        toNumber,
      ),
      new Option('--silent-after <duration>', 'alert when a live stream has had no row for this long, such as 5m'),
      new Option('--workers <count>', 'spread keys and partitions over this many threads (default: 1)').argParser(
        toNumber,
      ),
      ...modelFlags(),
    ]),
    ...group('Output:', [
      new Option('--json', 'print events as JSON Lines'),
      new Option('--out <destination>', 'also write events to this file or kafka:// topic'),
      new Option('--webhook <url>', 'post alerts to this address; env:NAME or file:PATH keeps it secret'),
      new Option('--slack <url>', 'post alerts to this Slack webhook'),
      new Option('--alertmanager <url>', 'post alerts to this Alertmanager'),
      new Option('--dead-letter <destination>', 'write undecodable messages to this file or kafka:// topic'),
      new Option('--report <file.html>', 'write the charts to one file that opens offline'),
      new Option('--serve <[host:]port>', 'serve a live dashboard, metrics and an API'),
      new Option('--fail-on-alert', 'exit with 3 if there was a change alert'),
    ]),
    ...group('Checkpoints:', [
      new Option('--state <folder>', 'keep checkpoints here, and resume from them'),
      new Option('--group <id>', 'share a topic with other processes, and keep checkpoints in Kafka'),
      new Option('--checkpoint-every <duration>', "how often to save the monitors' state (default: 30s)"),
      new Option('--allow-gap', 'go on if the rows after the checkpoint are gone'),
    ]),
    ...kafkaFlags(),
  ];
}

export function compareFlags(): Option[] {
  return [
    configFlag(),
    ...dataFlags(),
    new Option('--key-value <value>', 'with --key: the one key whose rows are compared').helpGroup('Data:'),
    new Option('--rows <first:end>', 'only these rows, counted from 0 as in alerts, without the end').helpGroup(
      'Data:',
    ),
    ...group('Comparison:', [
      new Option(
        '--method <name>',
        'one of "evmon methods"; repeat it for more (default: two for each model)',
      ).argParser(addNames),
      new Option('--effort <factor>', 'multiplies the work of each estimate (default: 1)').argParser(toNumber),
      new Option('--start <density>', 'for dais and langevin-ais: fitted (default) or prior'),
      new Option('--weighting <density>', 'for bridge and reciprocal: variational or truncated-normal'),
      new Option('--sandwich', 'also test the methods on data simulated from each model'),
      ...modelFlags(),
      new Option('--json', 'print the estimates as JSON Lines'),
    ]),
  ];
}

/** The flags that bear on a model's evidence, however it is worked out. */
function modelFlags(): Option[] {
  return [
    new Option('--period <length>', 'the length of a cycle: rows, or a duration such as 1d').argParser(toNumberOrText),
    new Option('--preset <name>', 'SGAIS settings: default, paper or sequential'),
    new Option('--no-standardize', 'state priors on the raw values, and score every row'),
    new Option('--seed <number>', 'the seed of all randomness (default: 1)').argParser(toNumber),
  ];
}

export function configFlag(): Option {
  return new Option('--config <file>', 'a YAML or JSON configuration; flags override it');
}

export function kafkaFlags(): Option[] {
  return group('Kafka:', [
    new Option('--from <start>', 'without a checkpoint, start at: earliest (default), latest, or a time'),
    new Option('--schema-registry <url>', 'decode Avro with the schemas of this registry'),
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
