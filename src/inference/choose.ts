import { ConfigurationError } from '../errors.js';
import type { Engine } from '../models/context.js';
import type { Factor } from '../models/model.js';
import { allocationEngine } from './allocations/engine.js';
import { type EvidenceEngine, exactEngine } from './engine.js';
import { recurrentEngine } from './recurrent.js';
import type { SgaisSettings } from './settings.js';
import { sgaisEngine } from './sgais.js';

export function runsExactly({ exact, parametric, allocation }: Factor, wanted: Engine): boolean {
  return exact !== undefined && (wanted === 'exact' || !(parametric ?? allocation));
}

/** The engine for the forms that a factor has. */
export function engineFor(factor: Factor, wanted: Engine, settings: SgaisSettings): EvidenceEngine {
  const { exact, parametric, allocation } = factor;
  const responses = factor.responses.length;
  if (exact && runsExactly(factor, wanted)) return exactEngine(exact);
  if (parametric && !parametric.recurrence) return sgaisEngine(parametric, responses, settings);
  if (settings.preset !== 'default') {
    throw new ConfigurationError(
      `preset ${settings.preset} needs independent rows and a fixed set of parameters; give this model preset: default`,
    );
  }
  if (parametric?.recurrence) return recurrentEngine(parametric, parametric.recurrence, responses, settings);
  if (allocation) return allocationEngine(allocation, responses, settings);
  throw new Error('a factor has no form');
}
