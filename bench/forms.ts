import type { ColumnProfile } from '../src/models/context.js';
import type { ModelType, ParametricForm } from '../src/models/model.js';
import { modelTypes } from '../src/models/registry.js';
import { resolveModel, type ModelSpecification } from '../src/monitor/options.js';

/** A built-in model's first parametric form, over raw columns. */
export function formOf(
  specification: ModelSpecification & { type: keyof typeof modelTypes },
  responses: number,
  inputs: number,
  levels: number[] = [],
): ParametricForm {
  const profile = (_: unknown, index: number): ColumnProfile => ({
    name: '',
    index,
    category: false,
    centre: 0,
    scale: 1,
    grid: null,
    levels,
  });
  const columns = Array.from({ length: responses + inputs }, profile);
  const context = {
    responses: columns.slice(0, responses),
    inputs: columns.slice(responses),
    engine: 'sgais' as const,
    period: null,
    hasTarget: inputs > 0,
    label: () => '',
    column: () => undefined,
    numericColumn: () => undefined,
    sample(): never {
      throw new Error('these forms have no sample');
    },
  };
  const type: ModelType = modelTypes[specification.type];
  return type.factors(resolveModel(specification), context)[0].parametric!;
}
