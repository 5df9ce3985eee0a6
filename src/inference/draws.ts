import type { Component } from '../models/component.js';
import type { ParametricForm } from '../models/model.js';
import { clamp, type Interval, intervalOfDraws } from '../numerics/statistics.js';
import type { RunningEstimate } from './engine.js';

// Summaries of an engine's posterior draws. JSON cannot hold infinity, so every value is kept finite.
export const POSTERIOR_DRAWS = 400;
export const FORECAST_DRAWS = 24;
const LARGEST = 1e200;

function bounded(value: number): number {
  return clamp(value, -LARGEST, LARGEST) || 0;
}

export function finiteEstimate(estimate: RunningEstimate): RunningEstimate {
  if (Number.isFinite(estimate.logEvidence + estimate.variance)) return estimate;
  return {
    ...estimate,
    logEvidence: -LARGEST,
    variance: LARGEST,
    diagnostic: 'the likelihood overflowed on an extreme value',
  };
}

export function intervalsOf(form: ParametricForm, draws: readonly Float64Array[]): [name: string, Interval][] {
  const reports = draws.map((theta) => form.report(theta));
  return reports[0].map(([name], index) => [
    name,
    intervalOfDraws(Float64Array.from(reports, (report) => bounded(report[index][1]))),
  ]);
}

/** The even mixture of several draws' forecasts, response by response. */
export function mixForecasts(forecasts: readonly Component[][][]): Component[][] {
  return forecasts[0].map((_, response) =>
    forecasts.flatMap((each) =>
      each[response].map((part) => ({ ...part, scale: bounded(part.scale), weight: part.weight / forecasts.length })),
    ),
  );
}
