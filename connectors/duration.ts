import { z } from 'zod';
import { parseDuration } from '../src/records/duration.js';

const EXPECTED = 'expected a duration, such as 30s, 5m or 1h';

/** Reads a duration as whole milliseconds. */
export const durationOption = z
  .string(EXPECTED)
  .transform((text) => Math.round(parseDuration(text)))
  .pipe(z.number(EXPECTED).positive(EXPECTED));
