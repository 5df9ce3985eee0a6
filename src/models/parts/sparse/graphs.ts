import { logSumExp, softmax } from '../../../numerics/log-space.js';
import { Random } from '../../../numerics/random.js';
import { argMax, range, sum } from '../../../numerics/statistics.js';
import { logVariancePrior } from '../priors.js';
import { Equation, type SparseShape, type Sums } from './scores.js';

/** With up to this many series, every set of parents is scored. Beyond, a Metropolis search finds those that count. */
const MOST_ENUMERATED = 8;
const SEARCH_STEPS_PER_SERIES = 120;
/** In nats. A set of parents this far behind the best is dropped, and the integral ends this far below its peak. */
const NEGLIGIBLE = 30;
const MOST_NODES = 400;

/** Either each series' own regressors, or the prior probability of each edge. */
export type Graphs = { readonly parents: readonly (readonly number[])[] } | { readonly edgeProbability: number };

/** The sets of parents of one series that hold its posterior, or all but a share of it. */
interface ParentSets {
  readonly equations: readonly { readonly equation: Equation; readonly logPrior: number }[];
  readonly coverage: number;
}

export interface GraphPosterior {
  readonly logEvidence: number;
  readonly variance: number;
  /** The most probable noise variance, and each series' most probable equation. */
  readonly noiseVariance: number;
  readonly best: readonly Equation[];
  /** By series, the probability that each regressor is among its parents. */
  readonly probabilities: readonly Float64Array[];
}

function searchParents(
  shape: SparseShape,
  sums: Sums,
  series: number,
  probability: number,
  variance: number,
): ParentSets {
  const { width, fixed } = shape;
  const scored = new Map<string, { equation: Equation; logPrior: number; logJoint: number }>();
  const score = (edges: readonly boolean[]): { logJoint: number } => {
    const key = edges.map(Number).join('');
    if (!scored.has(key)) {
      const parents = range(fixed + width).filter((at) => at < fixed || edges[at - fixed]);
      const equation = new Equation(shape, sums, series, parents);
      const logPrior = sum(edges.map((edge) => Math.log(edge ? probability : 1 - probability)));
      scored.set(key, { equation, logPrior, logJoint: logPrior + equation.fit(variance).logEvidence });
    }
    return scored.get(key)!;
  };
  const kept = (): ParentSets['equations'] => {
    const best = [...scored.values()].reduce((most, { logJoint }) => Math.max(most, logJoint), -Infinity);
    return [...scored.values()].filter(({ logJoint }) => !(logJoint < best - NEGLIGIBLE));
  };
  let edges = new Array<boolean>(width).fill(false);
  if (width <= MOST_ENUMERATED) {
    for (let mask = 0; mask < 2 ** width; mask++) score(edges.map((_, at) => (mask & (1 << at)) !== 0));
    return { equations: kept(), coverage: 1 };
  }

  const random = new Random(`${series} ${sums.rows}`);
  const runChain = (): { logJoint: number }[] =>
    Array.from({ length: SEARCH_STEPS_PER_SERIES * width }, () => {
      const flipped = random.integer(width);
      const next = edges.with(flipped, !edges[flipped]);
      if (Math.log(random.uniform()) < score(next).logJoint - score(edges).logJoint) edges = next;
      return score(edges);
    });
  // The share of a second chain's visits to sets that the first has scored estimates their posterior mass.
  runChain();
  const first = new Set<{ logJoint: number }>(scored.values());
  const visits = runChain();
  const share = (visits.filter((visit) => first.has(visit)).length + 1) / (visits.length + 1);
  const logMass = (some: Iterable<{ logJoint: number }>): number =>
    logSumExp(Array.from(some, ({ logJoint }) => logJoint));
  return { equations: kept(), coverage: Math.min(share * Math.exp(logMass(scored.values()) - logMass(first)), 1) };
}

/** Given the variance the series are independent, so the sum over graphs is a product, under a one-dimensional integral. */
export function weighGraphs(shape: SparseShape, sums: Sums, graphs: Graphs): GraphPosterior {
  const { width, count, prior } = shape;
  const given = 'parents' in graphs ? graphs.parents : range(width).map(() => range(count));
  const full = given.map((parents, series) => new Equation(shape, sums, series, parents));
  const degrees = 2 * prior.shape + width * sums.rows;
  let guess = 1;
  for (let pass = 0; pass < 4; pass++)
    guess = (2 * prior.rate + sum(full.map((equation) => equation.fit(guess).residual))) / degrees;
  const parentSets = full.map((equation, series): ParentSets =>
    'parents' in graphs
      ? { equations: [{ equation, logPrior: 0 }], coverage: 1 }
      : searchParents(shape, sums, series, graphs.edgeProbability, guess),
  );

  // The trapezoid rule in the log variance is exact to many digits with a node to each standard deviation or less.
  const spacing = 0.6 * Math.sqrt(2 / degrees);
  const nodes: { logVariance: number; logJoint: number; terms: number[][] }[] = [];
  for (const direction of [1, -1]) {
    let peak = nodes[0]?.logJoint ?? -Infinity;
    for (let step = Math.min(direction, 0); Math.abs(step) < MOST_NODES; step += direction) {
      const logVariance = Math.log(guess) + step * spacing;
      const terms = parentSets.map(({ equations }) =>
        equations.map(({ equation, logPrior }) => logPrior + equation.logEvidence(Math.exp(logVariance))),
      );
      const logJoint = logVariancePrior(Float64Array.of(logVariance), 0, prior) + sum(terms.map(logSumExp));
      nodes.push({ logVariance, logJoint, terms });
      if (!(logJoint > (peak = Math.max(peak, logJoint)) - NEGLIGIBLE)) break;
    }
  }
  const logJoints = nodes.map(({ logJoint }) => logJoint);
  const weights = softmax(logJoints);
  const shares = parentSets.map(({ equations }, series) => {
    const total = new Float64Array(equations.length);
    nodes.forEach(({ terms }, node) =>
      softmax(terms[series]).forEach((share, at) => (total[at] += weights[node] * share)),
    );
    return total;
  });
  const missing = parentSets.map(({ coverage }) => -Math.log(coverage));
  return {
    logEvidence: logSumExp(logJoints) + Math.log(spacing) + sum(missing),
    variance: sum(missing.map((each) => each * each)),
    noiseVariance: Math.exp(nodes[argMax(logJoints)].logVariance),
    best: parentSets.map(({ equations }, series) => equations[argMax(shares[series])].equation),
    probabilities: parentSets.map(({ equations }, series) => {
      const total = new Float64Array(count);
      equations.forEach(({ equation }, at) =>
        equation.parents.forEach((parent) => (total[parent] += shares[series][at])),
      );
      return total.map((probability) => Math.min(probability, 1));
    }),
  };
}
