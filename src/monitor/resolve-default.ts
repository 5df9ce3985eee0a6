import { type ModelSpecification, resolveModel, type ResolvedModel } from './options.js';

/** Keys with columns of their own could bring new specifications for ever. */
const MOST_KNOWN = 256;

const known = new Map<string, ResolvedModel>();

/** Resolves a model that the monitor chose. Most keys get the same ones, and checking one costs more than many rows. */
export function resolveDefault(specification: ModelSpecification): ResolvedModel {
  const text = JSON.stringify(specification);
  if (!known.has(text)) {
    if (known.size === MOST_KNOWN) known.clear();
    known.set(text, resolveModel(specification));
  }
  return known.get(text)!;
}
