import { createRequire } from 'node:module';
import { Command, CommanderError, type Option } from 'commander';
import { OutputClosed } from '../../connectors/sinks/output.js';
import { ConfigurationError, InputError } from '../errors.js';
import { escapeControls } from '../records/text.js';
import type { SimulateFlags } from './commands/simulate.js';
import {
  compareFlags,
  configFlag,
  dataFlags,
  flag,
  kafkaFlags,
  monitorFlags,
  toPositiveNumber,
  toWholeNumber,
  type Flags,
} from './flags.js';
import { ExitCode, type Host } from './host.js';

const LIVE_SOURCE = 'kafka://host:port/topic, a growing file, or - for standard input';
const EXAMPLES = `
Examples:
  evmon simulate latency | evmon replay -
  evmon replay metrics.csv --ignore request_size
  evmon compare metrics.csv --rows 5000:6000 --method smc
  evmon watch readings.jsonl --key sensor --out events.jsonl
  evmon watch kafka://localhost:9092/readings --group evmon --slack env:SLACK_URL`;

/** Runs the command line `args`. Whatever goes wrong becomes a message and an exit code. */
export async function run(args: readonly string[], host: Host): Promise<ExitCode> {
  let exitCode: ExitCode = ExitCode.success;
  try {
    await createProgram(host, (code) => (exitCode = code)).parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? ExitCode.success : ExitCode.usage;
    if (error instanceof OutputClosed) return ExitCode.success;
    const message = error instanceof Error ? error.message : String(error);
    host.stderr.write(`error: ${message.split('\n').map(escapeControls).join('\n')}\n`);
    if (host.env.EVMON_DEBUG && error instanceof Error) host.stderr.write(`${error.stack}\n`);
    return error instanceof ConfigurationError || error instanceof InputError ? ExitCode.usage : ExitCode.failure;
  }
}

/** Each command is imported only when it runs, which keeps start-up short. */
function createProgram(host: Host, setExitCode: (code: ExitCode) => void): Command {
  const { version } = createRequire(import.meta.url)('evidence-monitor/package.json') as { version: string };
  const program = new Command('evmon')
    .description('Keeps the Bayesian evidence of competing models on a stream, and alerts when the stream changes.')
    .version(version)
    .addHelpText('after', EXAMPLES)
    .configureOutput({ writeOut: (text) => host.stdout.write(text), writeErr: (text) => host.stderr.write(text) })
    .exitOverride();
  const add = (name: string, description: string, options: Option[]): Command =>
    options.reduce((command, option) => command.addOption(option), program.command(name).description(description));

  const speed = flag('--speed <factor>', 'pace the rows by their times, such as 60x (default: no waiting)');
  add('replay', 'run a recorded stream to its end', [speed, ...monitorFlags()])
    .argument('<files...>', 'files in order, a recording, kafka://host:port/topic, or - for standard input')
    .action(async (files: string[], _, command: Command) => {
      const { monitor } = await import('./commands/monitor.js');
      setExitCode(await monitor(files, false, givenFlags(command), host));
    });

  add('watch', 'follow a live stream until Ctrl-C', monitorFlags())
    .argument('<source>', LIVE_SOURCE)
    .action(async (source: string, _, command: Command) => {
      const { monitor } = await import('./commands/monitor.js');
      setExitCode(await monitor([source], true, givenFlags(command), host));
    });

  const noFollow = flag('--no-follow', 'stop at the current end of the source');
  add('record', 'save a live stream for replay, until Ctrl-C', [noFollow, configFlag(), ...kafkaFlags()])
    .argument('<source>', LIVE_SOURCE)
    .argument('<file>', 'the recording to make')
    .action(async (source: string, file: string, _, command: Command) => {
      const { record } = await import('./commands/record.js');
      await record(source, file, givenFlags(command), host);
    });

  add('compare', 'weigh the models on a fixed data set, by independent methods', compareFlags())
    .argument('<files...>', 'files in order, a recording, or - for standard input')
    .action(async (files: string[], _, command: Command) => {
      const { compare } = await import('./commands/compare.js');
      await compare(files, givenFlags(command), host);
    });

  add('simulate', 'write a stream whose changes are known', [
    flag('--rows <count>', "how many rows (default: the scenario's own)", toWholeNumber),
    flag('--seed <number>', 'the seed of all randomness', toWholeNumber).default(1),
    flag('--format <name>', "csv or jsonl (default: by the file's name, else csv)"),
    flag('--out <destination>', 'write to this file or kafka:// topic, not to standard output'),
    flag('--key <column>', 'for a topic: the column that gives each message its key'),
    flag('--rate <rows>', 'rows a second (default: no waiting)', toPositiveNumber),
    flag('--config <file>', 'for a topic: a configuration with its kafka key'),
  ])
    .argument('[scenario]', 'leave out to list the scenarios')
    .action(async (name: string | undefined, flags: SimulateFlags) => {
      const { simulate } = await import('./commands/simulate.js');
      await simulate(name, flags, host);
    });

  const out = flag('--out <file>', 'write to this new file, not to standard output');
  add('init', 'write a commented configuration for this data', [out, ...dataFlags()])
    .argument('<file>', 'CSV or JSON Lines, or - for standard input')
    .action(async (file: string, _, command: Command) => {
      const { init } = await import('./commands/init.js');
      await init(file, givenFlags(command), host);
    });

  add('models', 'list the model types and their options', []).action(async () => {
    const { listModels } = await import('./commands/models.js');
    await listModels(host);
  });
  add('methods', 'list the methods of compare', []).action(async () => {
    const { listMethods } = await import('./commands/methods.js');
    await listMethods(host);
  });

  return program;
}

/** Without the values that Commander fills in, which would override the configuration file. */
function givenFlags(command: Command): Flags {
  return Object.fromEntries(
    Object.entries(command.opts()).filter(([key]) => command.getOptionValueSource(key) === 'cli'),
  );
}
