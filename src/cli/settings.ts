import { z } from 'zod';
import { durationOption } from '../../connectors/duration.js';
import { kafkaSettingsSchema } from '../../connectors/kafka/settings.js';
import { secretOption } from '../../connectors/secrets.js';
import { receiverTypes } from '../../connectors/sinks/index.js';
import { ConfigurationError } from '../errors.js';
import { comparisonShape } from '../estimators/options.js';
import { parseDate } from '../records/dates.js';
import { monitorOptionsSchema, type MonitorOptions } from '../monitor/options.js';
import { validate } from '../monitor/validate.js';
import type { Flags } from './flags.js';

const MOST_WORKERS = 256;
const SPEED_HINT = 'expected a factor above 0, such as 60x';
const FROM_HINT = 'expected earliest, latest, or a time such as 2024-03-01T12:00:00Z';

/** Its own message, because the usual one would quote what may be a secret. */
const text = z.string('expected text').min(1);

const SINK_TYPES = ['out', ...(Object.keys(receiverTypes) as (keyof typeof receiverTypes)[])] as const;

const sinkOption = z.strictObject(
  {
    type: z.enum(SINK_TYPES),
    to: text,
    kinds: z
      .array(z.enum(['change', 'outlier', 'data-quality', 'leader']))
      .min(1)
      .optional(),
    authorization: secretOption.optional(),
  },
  { error: ({ code }) => (code === 'invalid_type' ? 'expected a mapping with "type" and "to"' : undefined) },
);

export type SinkSettings = z.output<typeof sinkOption>;

const fromOption = z.string(FROM_HINT).transform((value, context) => {
  if (value === 'earliest' || value === 'latest') return value;
  // A time without a zone is UTC, as in the data.
  const time = /^\d{4}-\d\d-\d\d/.test(value) ? parseDate(value) : NaN;
  if (!(time >= 0)) context.addIssue(FROM_HINT);
  return Math.floor(time);
});

/** The keys that belong to the command and not to the monitor. */
const commandShape = {
  json: z.boolean().default(false),
  out: z.string().min(1).optional(),
  report: text.optional(),
  serve: z.union([z.number(), text], 'expected a port, or HOST:PORT').optional(),
  failOnAlert: z.boolean().default(false),
  speed: z
    .preprocess(
      (value) => (typeof value === 'string' ? Number(value.replace(/[x×]$/i, '')) : value),
      z.number(SPEED_HINT).positive(SPEED_HINT),
    )
    .optional(),
  workers: z.int().min(1).max(MOST_WORKERS).default(1),
  decimal: z.enum(['point', 'comma']).optional(),
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  state: text.optional(),
  group: text.optional(),
  from: fromOption.optional(),
  checkpointEvery: durationOption.default(30_000),
  allowGap: z.boolean().default(false),
  silentAfter: durationOption.optional(),
  schemaRegistry: text.optional(),
  deadLetter: text.optional(),
  webhook: text.optional(),
  slack: text.optional(),
  alertmanager: text.optional(),
  sinks: z.array(sinkOption, 'expected a list').default([]),
  kafka: kafkaSettingsSchema.prefault({}),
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
