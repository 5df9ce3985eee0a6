import { z } from 'zod';
import { secretOption, textOption } from '../secrets.js';
import { alertmanager } from './alertmanager.js';
import { slack } from './slack.js';
import { webhook } from './webhook.js';

export const receiverTypes = { webhook, slack, alertmanager };

/** An entry of the configuration key `sinks`. */
export const sinkOption = z.strictObject(
  {
    type: z.enum(['out', ...(Object.keys(receiverTypes) as (keyof typeof receiverTypes)[])]),
    to: textOption,
    kinds: z
      .array(z.enum(['change', 'outlier', 'data-quality', 'leader']))
      .min(1)
      .optional(),
    authorization: secretOption.optional(),
  },
  { error: ({ code }) => (code === 'invalid_type' ? 'expected a mapping with "type" and "to"' : undefined) },
);

type SinkSettings = z.output<typeof sinkOption>;

/** Somewhere outside this process that events or dead letters go. */
export type Destination = Omit<SinkSettings, 'type'> & { type: SinkSettings['type'] | 'deadLetter' };
