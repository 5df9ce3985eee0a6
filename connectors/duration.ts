import { z } from 'zod';

const MILLISECONDS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const EXPECTED = 'expected a duration, such as 30s, 5m or 1h';

/** Reads a duration as milliseconds. */
export const durationOption = z
  .string(EXPECTED)
  .transform((text) => {
    const [, amount, unit] = /^(\d+(?:\.\d+)?) ?(ms|[smhd])$/.exec(text) ?? [];
    return Math.round(Number(amount) * MILLISECONDS[unit]);
  })
  .pipe(z.number(EXPECTED).positive(EXPECTED));
