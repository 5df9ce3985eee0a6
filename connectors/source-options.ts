import { z } from 'zod';
import { parseDate } from '../src/records/dates.js';
import { durationOption } from './duration.js';
import { kafkaSettingsSchema } from './kafka/settings.js';
import { textOption } from './secrets.js';

const SPEED_HINT = 'expected a factor above 0, such as 60x';
const FROM_HINT = 'expected earliest, latest, or a time such as 2024-03-01T12:00:00Z';

const speedOption = z
  .union([z.number(), z.string().transform((text) => Number(text.replace(/[x×]$/i, '')))], SPEED_HINT)
  .pipe(z.number(SPEED_HINT).positive(SPEED_HINT));

const fromOption = z.string(FROM_HINT).transform((value, context) => {
  if (value === 'earliest' || value === 'latest') return value;
  // A time without a zone is UTC, as in the data.
  const time = /^\d{4}-\d\d-\d\d/.test(value) ? parseDate(value) : NaN;
  if (!(time >= 0)) context.addIssue(FROM_HINT);
  return Math.floor(time);
});

/** The configuration keys that say how a source is read, and where its checkpoints are kept. */
export const sourceShape = {
  speed: speedOption.optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  dateOrder: z.enum(['day-first', 'month-first']).optional(),
  state: textOption.optional(),
  group: textOption.optional(),
  from: fromOption.optional(),
  checkpointEvery: durationOption.default(30_000),
  allowGap: z.boolean().default(false),
  schemaRegistry: textOption.optional(),
  kafka: kafkaSettingsSchema.prefault({}),
};

export type SourceSettings = z.output<z.ZodObject<typeof sourceShape>>;
