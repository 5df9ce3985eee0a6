// What the regressions have in common, whatever their likelihood.
import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { quote } from '../../records/text.js';
import type { ColumnProfile, ModelContext } from '../context.js';

export const interceptOption = z.boolean().default(true).describe('add a constant term');

/** The target of a regression that needs numbers. */
export function numericTarget({ responses: [target] }: ModelContext): ColumnProfile {
  if (target.category) {
    throw new ConfigurationError(`the target ${quote(target.name)} holds categories; use logistic-regression for it`);
  }
  return target;
}
