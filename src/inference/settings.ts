import { z } from 'zod';

const count = z.int().positive();

/** The parameters of SGAIS. Those left out take the preset's values. */
export const tuningOption = z.strictObject({
  /** M */
  particles: z.int().min(2).max(100_000).optional(),
  /** The effective sample size that each annealing step keeps, in particles. 1 turns annealing off. */
  targetEss: z.number().min(1).optional(),
  /** |B| */
  miniBatchSize: count.optional(),
  /** SGHMC steps in one move. */
  steps: count.optional(),
  /** α. At 1, SGHMC is SGLD. */
  friction: z.number().positive().max(1).optional(),
  /** η times the number of rows so far. Only `paper` and `sequential` use this and the next three. */
  learningRate: z.number().positive().optional(),
  /** β̂ */
  noiseEstimate: z.number().min(0).optional(),
  resample: z.boolean().optional(),
  /** The most rows annealed at once. */
  chunkSize: count.optional(),
});

export type Tuning = z.output<typeof tuningOption>;

export const presetOption = z.enum(['default', 'paper', 'sequential']);
export const historyOption = z.int().min(100);

export interface SgaisSettings extends Tuning {
  readonly preset: z.output<typeof presetOption>;
  /** The most rows that one factor keeps. By default 20,000; the other presets keep them all. */
  readonly history?: number;
}
