import { z } from 'zod';
import { textOption } from '../../connectors/secrets.js';
import { sinkOption } from '../../connectors/sinks/options.js';
import { sourceShape } from '../../connectors/source-options.js';
import { ConfigurationError } from '../errors.js';
import { comparisonShape } from '../estimators/options.js';
import { monitorOptionsSchema, type MonitorOptions } from '../monitor/options.js';
import { validate } from '../monitor/validate.js';
import { pipelineShape } from '../pipeline/options.js';
import type { Flags } from './flags.js';

/** The keys that belong to the command and not to the monitor. */
const commandShape = {
  json: z.boolean().default(false),
  out: z.string().min(1).optional(),
  report: textOption.optional(),
  serve: z.union([z.number(), textOption], 'expected a port, or HOST:PORT').optional(),
  failOnAlert: z.boolean().default(false),
  ...pipelineShape,
  ...sourceShape,
  deadLetter: textOption.optional(),
  webhook: textOption.optional(),
  slack: textOption.optional(),
  alertmanager: textOption.optional(),
  sinks: z.array(sinkOption, 'expected a list').default([]),
};

const settingsSchema = monitorOptionsSchema.extend({ ...commandShape, ...comparisonShape });

export type Settings = z.output<z.ZodObject<typeof commandShape>> & {
  readonly monitor: MonitorOptions;
  /** The keys that only `compare` reads, as they were given. */
  readonly comparison: Readonly<Record<string, unknown>>;
};

/** The flags laid over the configuration file, checked. */
export async function resolveSettings({ config, ...flags }: Flags): Promise<Settings> {
  const configuration = config === undefined ? {} : await loadConfiguration(config);
  const given = { ...configuration, ...flags };
  namingTheSource({ config, ...flags }, () => validate(settingsSchema, given));
  // The monitor gets its options as they were given, since it resolves them itself.
  const keysOf = (shape: object): Record<string, unknown> =>
    Object.fromEntries(Object.entries(given).filter(([key]) => Object.hasOwn(shape, key)));
  return {
    ...z.object(commandShape).parse(given),
    monitor: keysOf(monitorOptionsSchema.shape),
    comparison: keysOf(comparisonShape),
  };
}

async function loadConfiguration(path: string): Promise<Record<string, unknown>> {
  const { readConfiguration } = await import('./configuration-file.js');
  return readConfiguration(path);
}

/** In the errors of `work`, puts the flag that was typed in place of its key, or else the configuration file before it. */
export function namingTheSource<Result>({ config, ...flags }: Flags, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    const lines = error.message.split('\n').map((line) => {
      const key = /^\w+/.exec(line)?.[0] ?? '';
      // A key that is needed but was not given is most easily given as a flag.
      if (!Object.hasOwn(flags, key) && key !== 'keyValue') return config === undefined ? line : `${config}: ${line}`;
      return line.replace(key, `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`);
    });
    throw new ConfigurationError(lines.join('\n'));
  }
}
