import { softmax } from '../numerics/log-space.js';
import { dot, sum } from '../numerics/statistics.js';
import { quote } from '../records/text.js';
import type { Estimate, Standing, Strength } from './comparison.js';
import { estimators } from './registry.js';

/** Standard errors are themselves estimates, and many pairs are compared, so a gap must be this many of them. */
const DISAGREEING = 4;
/** In nats: a gap too small to matter, and one beyond what Laplace's approximation usually misses by. */
const NEGLIGIBLE_GAP = 0.05;
const APPROXIMATE_GAP = 1;

export function caveatOf({ method }: Pick<Estimate, 'method'>): string | undefined {
  return method === 'neti' ? undefined : estimators[method].caveat;
}

/** The scale of Kass and Raftery (1995), in nats. A factor within its own error says nothing. */
function strengthOf(logBayesFactor: number, standardError: number): Strength {
  if (logBayesFactor < Math.max(1, 2 * standardError)) return 'inconclusive';
  return logBayesFactor < 3 ? 'positive' : logBayesFactor < 5 ? 'strong' : 'very strong';
}

/** The closed form, or else the estimates weighted by their precision, with an error that covers any disagreement. */
function pool(estimates: readonly Estimate[]): Pick<Standing, 'logEvidence' | 'standardError'> {
  const tiers = [
    estimates.filter(({ method }) => method === 'exact'),
    estimates.filter((estimate) => !caveatOf(estimate)),
    estimates.filter(({ method }) => method === 'laplace'),
    estimates,
  ];
  const used = tiers.find(({ length }) => length > 0) ?? [];
  if (used.length === 1) return { logEvidence: used[0].logEvidence, standardError: used[0].standardError };
  const weights = used.map(({ standardError }) => 1 / Math.max(standardError, 1e-6) ** 2);
  const values = used.map(({ logEvidence }) => logEvidence);
  const logEvidence = dot(weights, values) / sum(weights);
  const squares = values.map((value) => (value - logEvidence) ** 2);
  const scatter = dot(weights, squares) / (used.length - 1);
  return { logEvidence, standardError: Math.sqrt(Math.max(scatter, 1) / sum(weights)) };
}

export function rank(
  estimates: readonly Estimate[],
  models: readonly { name: string; priorWeight: number }[],
): Standing[] {
  const pooled = models.flatMap(({ name, priorWeight }) => {
    const own = estimates.filter(({ model }) => model === name);
    return own.length > 0 ? { model: name, priorWeight, ...pool(own) } : [];
  });
  const logPosteriors = pooled.map(({ logEvidence, priorWeight }) => logEvidence + Math.log(priorWeight));
  const probabilities = softmax(logPosteriors);
  const order = [...pooled.keys()].sort((a, b) => logPosteriors[b] - logPosteriors[a]);
  const best = pooled[order[0]];
  return order.map((place) => {
    const { model, logEvidence, standardError } = pooled[place];
    const behind = best.logEvidence - logEvidence;
    const strength = place === order[0] ? null : strengthOf(behind, Math.hypot(standardError, best.standardError));
    const probability = probabilities[place];
    return { model, logEvidence, standardError, probability, logBayesFactor: 0 - behind, strength };
  });
}

/** For each model, its two methods that are furthest apart, if that is beyond their errors. */
export function disagreements(estimates: readonly Estimate[]): string[] {
  return [...new Set(estimates.map(({ model }) => model))].flatMap((name) => {
    const own = estimates.filter(({ model }) => model === name);
    const pairs = own.flatMap((first, place) => own.slice(place + 1).map((second) => [first, second]));
    const gaps = pairs.map(([first, second]) => {
      const gap = Math.abs(first.logEvidence - second.logEvidence);
      const slack = [first, second].some(({ method }) => method === 'laplace') ? APPROXIMATE_GAP : NEGLIGIBLE_GAP;
      const excess = gap - slack - DISAGREEING * Math.hypot(first.standardError, second.standardError);
      return { first, second, gap, excess, isReliable: !caveatOf(first) && !caveatOf(second) };
    });
    const [worst] = gaps
      .filter(({ excess }) => excess > 0)
      .sort((a, b) => Number(b.isReliable) - Number(a.isReliable) || b.excess - a.excess);
    if (!worst) return [];
    const { first, second, gap, isReliable } = worst;
    const advice = isReliable ? ' Raise the effort, or ask a third method.' : '';
    return `On ${quote(name)}, ${first.method} and ${second.method} disagree by ${gap.toFixed(2)} nats, which is beyond their errors.${advice}`;
  });
}
