import { z } from 'zod';
import { durationOption } from '../duration.js';
import { secretOption } from '../secrets.js';

const text = z.string().min(1);

/** The `kafka` key of a configuration. It applies to every topic that the command reads or writes. */
export const kafkaSettingsSchema = z.strictObject({
  tls: z
    .preprocess(
      (value) => (value === true ? {} : value === false ? undefined : value),
      z.strictObject({ ca: text.optional(), certificate: text.optional(), key: text.optional() }).optional(),
    )
    .optional(),
  sasl: z
    .strictObject({
      mechanism: z.enum(['plain', 'scram-sha-256', 'scram-sha-512']),
      username: text,
      password: secretOption,
    })
    .optional(),
  sessionTimeout: durationOption.default(30_000),
});

export type KafkaSettings = z.output<typeof kafkaSettingsSchema>;
