import { z } from 'zod';
import { durationOption } from '../../connectors/duration.js';

const MOST_WORKERS = 256;

/** The configuration keys that belong to the pipeline. */
export const pipelineShape = {
  workers: z.int().min(1).max(MOST_WORKERS).default(1),
  silentAfter: durationOption.optional(),
};
