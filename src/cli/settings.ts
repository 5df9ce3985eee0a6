import { z } from 'zod';
import { ConfigurationError } from '../errors.js';
import { monitorOptionsSchema, type MonitorOptions } from '../monitor/options.js';
import { validate } from '../monitor/validate.js';
import type { Flags } from './flags.js';

const SPEED_HINT = 'expected a factor above 0, such as 60x';

/** The keys that belong to the command and not to the monitor. */
const commandShape = {
  json: z.boolean().default(false),
  out: z.string().min(1).optional(),
  failOnAlert: z.boolean().default(false),
  speed: z
    .preprocess(
      (value) => (typeof value === 'string' ? Number(value.replace(/[x×]$/i, '')) : value),
      z.number(SPEED_HINT).positive(SPEED_HINT),
    )
    .optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
};

const settingsSchema = monitorOptionsSchema.extend(commandShape);

export type Settings = z.output<z.ZodObject<typeof commandShape>> & { readonly monitor: MonitorOptions };

/** The flags laid over the configuration file, checked. */
export async function resolveSettings({ config, ...flags }: Flags): Promise<Settings> {
  const configuration = config === undefined ? {} : await loadConfiguration(config);
  const given = { ...configuration, ...flags };
  try {
    validate(settingsSchema, given);
  } catch (error) {
    throw error instanceof ConfigurationError ? nameTheSource(error, flags, config) : error;
  }
  // The monitor gets its options as they were given, since it resolves them itself.
  const monitor = Object.fromEntries(Object.entries(given).filter(([key]) => !Object.hasOwn(commandShape, key)));
  return { ...z.object(commandShape).parse(given), monitor };
}

async function loadConfiguration(path: string): Promise<Record<string, unknown>> {
  const { readConfiguration } = await import('./configuration-file.js');
  return readConfiguration(path);
}

/** Puts the flag that was typed in place of its key, or else the configuration file before it. */
function nameTheSource(error: ConfigurationError, flags: Flags, config: string | undefined): ConfigurationError {
  const lines = error.message.split('\n').map((line) => {
    const key = /^\w+/.exec(line)?.[0] ?? '';
    if (!Object.hasOwn(flags, key)) return config === undefined ? line : `${config}: ${line}`;
    return line.replace(key, `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`);
  });
  return new ConfigurationError(lines.join('\n'));
}
