import type { Comparison, Estimate, Sandwich } from '../../estimators/comparison.js';
import { escapeControls } from '../../records/text.js';
import {
  formatCount,
  formatFixed,
  formatMoment,
  formatName,
  formatProbability,
  formatShare,
  plural,
} from '../../records/format.js';
import type { Style } from './style.js';
import { renderTable, right } from './table.js';

const LEAST_SHOWN = 0.02;

const nats = (value: number): string => formatFixed(value, 3);

function errorOf(standardError: number, isApproximate: boolean): string {
  if (isApproximate) return 'approximate';
  return standardError === 0 ? 'exact' : `± ${standardError < 0.0005 ? '0.001' : nats(standardError)}`;
}

function describeRows({ key, firstRow, scoredFrom, endRow }: Comparison): string {
  const range = `${formatCount(scoredFrom)} to ${formatCount(endRow - 1)}`;
  const given = scoredFrom > firstRow ? `, given the ${plural(scoredFrom - firstRow, 'row')} before` : '';
  return `Evidence of rows ${range}${key === null ? '' : ` of ${formatName(key)}`}${given}.`;
}

function rankingOf({ ranking, estimates }: Comparison, style: Style): string[] {
  const columns = [
    'model',
    right('log evidence'),
    '',
    right('probability'),
    right('log Bayes factor'),
    'evidence against it',
  ];
  const rows = ranking.map(({ model, logEvidence, standardError, probability, logBayesFactor, strength }) => {
    const isExact = estimates.some((each) => each.model === model && each.method === 'exact');
    const isApproximate = standardError === 0 && !isExact && estimates.some((each) => each.method === 'laplace');
    return [
      formatName(model),
      nats(logEvidence),
      errorOf(standardError, isApproximate),
      formatProbability(probability, ranking.length),
      strength ? formatFixed(logBayesFactor, 2) : '',
      strength ?? '',
    ];
  });
  return renderTable(columns, rows, style);
}

function notesOf({ method, alternatives = {}, aic, bic, against, logBayesFactor, model }: Estimate): string {
  const { lowerBound, upperBound, ...others } = alternatives;
  const notes = Object.entries(others).map(([name, value]) => `${name} ${nats(value)}`);
  if (lowerBound !== undefined) notes.unshift(`between ${nats(lowerBound)} and ${nats(upperBound)}`);
  if (aic !== undefined && bic !== undefined) notes.push(`AIC ${formatFixed(aic, 2)}, BIC ${formatFixed(bic, 2)}`);
  if (method === 'neti' && against !== undefined && logBayesFactor !== undefined) {
    const factor = `log Bayes factor ${nats(logBayesFactor)} against ${formatName(against)}`;
    notes.push(against === model ? 'by another method' : factor);
  }
  return notes.join(', ');
}

function estimatesOf({ ranking, estimates }: Comparison, style: Style): string[] {
  const columns = ['model', 'method', right('log evidence'), '', ''];
  const rows = ranking.flatMap(({ model }) =>
    estimates
      .filter((estimate) => estimate.model === model)
      .map((estimate, place) => [
        place === 0 ? formatName(model) : '',
        estimate.method,
        nats(estimate.logEvidence),
        errorOf(estimate.standardError, estimate.method === 'laplace'),
        notesOf(estimate),
      ]),
  );
  return renderTable(columns, rows, style);
}

/** The rows with the largest log Bayes factors, for the best model whose estimate lists them. */
function driversOf({ ranking, estimates }: Comparison, style: Style): string[] {
  const [best] = ranking.flatMap(({ model }) =>
    estimates.filter((each) => each.model === model && each.drivers?.length),
  );
  if (!best?.drivers || best.against === undefined) return [];
  const hasTimes = best.drivers.some(({ time }) => time !== null);
  const columns = [right('row'), right('log Bayes factor'), hasTimes ? 'time' : ''];
  const rows = best.drivers.map(({ row, logBayesFactor, time }) => [
    formatCount(row),
    formatFixed(logBayesFactor, 2),
    time === null ? '' : formatMoment(time),
  ]);
  return [
    `The rows that weigh most for ${formatName(best.model)} against ${formatName(best.against)}:`,
    ...renderTable(columns, rows, style),
  ];
}

/** The edges or numbers of clusters whose posterior probability is at least `LEAST_SHOWN`. */
function posteriorOf({ model, posterior = {}, heuristics = {} }: Estimate, style: Style): string[] {
  const likely = Object.entries(posterior).filter(([, probability]) => probability >= LEAST_SHOWN);
  const rows = likely
    .sort(([, a], [, b]) => b - a)
    .map(([name, probability]) => [escapeControls(name), formatShare(Math.min(probability, 1 - 1e-9))]);
  return [
    ...(rows.length > 0 ? renderTable([`under ${formatName(model)}`, right('probability')], rows, style) : []),
    ...Object.entries(heuristics).map(([name, value]) => `${name}: ${value} (a heuristic)`),
  ];
}

function sandwichesOf(sandwiches: readonly Sandwich[], style: Style): string[] {
  if (sandwiches.length === 0) return [];
  const columns = ['model', right('at least'), right('at most'), 'estimates'];
  const rows = sandwiches.map(({ model, lower, upper, estimates }) => [
    formatName(model),
    nats(lower),
    nats(upper),
    estimates.map(({ method, logEvidence }) => `${method} ${nats(logEvidence)}`).join(', '),
  ]);
  return ['Log evidence of data that each model simulated for itself:', ...renderTable(columns, rows, style)];
}

export function describeComparison(comparison: Comparison, style: Style): string[] {
  const firstEstimate = (model: string): Estimate => comparison.estimates.find((each) => each.model === model)!;
  const sections = [
    [describeRows(comparison)],
    rankingOf(comparison, style),
    estimatesOf(comparison, style),
    driversOf(comparison, style),
    ...comparison.ranking.map(({ model }) => posteriorOf(firstEstimate(model), style)),
    sandwichesOf(comparison.sandwiches, style),
  ];
  return sections.filter(({ length }) => length > 0).flatMap((lines) => ['', ...lines]);
}
