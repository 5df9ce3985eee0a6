import { ConfigurationError } from '../errors.js';
import type { ResolvedOptions } from '../monitor/options.js';
import { Random } from '../numerics/random.js';
import { argMax, sum } from '../numerics/statistics.js';
import { quote } from '../records/text.js';
import { formatTime } from '../records/time.js';
import { type Candidate, candidatesOf } from './candidates.js';
import type { Comparison, Driver, Estimate, Sandwich } from './comparison.js';
import type { DataSet } from './data-set.js';
import type { Result } from './estimator.js';
import { bayesFactorOf, evidenceOf, type RunnerFactory, ZERO_RESULT } from './evidence.js';
import type { ComparisonOptions } from './options.js';
import { caveatOf, disagreements, rank } from './ranking.js';
import { type EstimatorName, estimators, type Method } from './registry.js';
import { Runner } from './runner.js';
import { bounds, simulate } from './sandwich.js';
import { structureOf } from './structure.js';
import { defaultMethods, whyUnsuitable } from './suitability.js';

const DRIVERS = 25;

export interface Progress {
  readonly model: string;
  readonly method: Method | 'sandwich';
  /** Of this one estimate, from 0 to 1. */
  readonly share: number;
}

/** Runs each method on each model that it suits. */
export class ModelComparison {
  private readonly candidates: Candidate[];
  private readonly warnings = new Set<string>();
  private readonly failures: string[] = [];

  constructor(
    private readonly dataSet: DataSet,
    private readonly options: ResolvedOptions & ComparisonOptions,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.candidates = candidatesOf(dataSet);
  }

  /** With no methods, each model gets its default ones. */
  run(methods: readonly Method[]): Comparison {
    const { candidates, options } = this;
    const { key, firstRow, time } = this.dataSet;
    const single = methods.filter((method) => method !== 'neti');
    const chosen = candidates.map((candidate) =>
      methods.length > 0
        ? single.filter((method) => this.suits(method, candidate))
        : defaultMethods(candidate, options),
    );
    const results = candidates.flatMap((candidate, place) =>
      chosen[place].map((method) => ({ candidate, method, result: this.estimate(method, candidate) })),
    );
    const estimates = results.map(({ candidate, method, result }) => this.estimateOf(candidate, method, result));
    const terms = results.map(({ result }) => result.terms);
    this.addDrivers(estimates, terms);
    if (methods.includes('neti')) estimates.push(...this.bayesFactors());
    const finite = estimates.filter((estimate) => this.isFinite(estimate));
    if (finite.length === 0)
      throw new ConfigurationError(this.failures.map((sentence) => `method: ${sentence}`).join('\n'));
    for (const candidate of candidates) {
      const own = finite.filter(({ model }) => model === candidate.name);
      const structure =
        own.length > 0 && structureOf(candidate, new Random(`${options.seed}/${candidate.name}/findings`));
      for (const estimate of own) Object.assign(estimate, structure);
    }
    const sandwiches = options.sandwich
      ? candidates.flatMap((candidate, place) => this.sandwich(candidate, chosen[place]))
      : [];
    const order = ({ model }: Estimate): number => candidates.findIndex(({ name }) => name === model);
    return {
      key,
      firstRow,
      scoredFrom: firstRow + candidates[0].conditioningRows,
      endRow: firstRow + time.length,
      estimates: finite.toSorted((a, b) => order(a) - order(b)),
      ranking: rank(finite, candidates),
      sandwiches,
      warnings: [...this.failures, ...this.warnings, ...disagreements(finite)],
    };
  }

  private suits(method: Method, candidate: Candidate): boolean {
    const reason = whyUnsuitable(method, candidate, this.options);
    if (reason === null) return true;
    const instead = defaultMethods(candidate, this.options).join(' or ');
    this.failures.push(`${method} does not suit ${quote(candidate.name)}, because ${reason}. Use ${instead}.`);
    return false;
  }

  private isFinite({ method, model, logEvidence, standardError }: Estimate): boolean {
    if (Math.abs(logEvidence) + standardError < 1e90) return true;
    this.failures.push(
      `${method} found no finite evidence for ${quote(model)}. Try another method, or tighter priors.`,
    );
    return false;
  }

  /** The seed depends on the names alone, so an estimate is the same whatever else is asked for. */
  private runners(model: string, method: Progress['method'], purpose = ''): RunnerFactory {
    return (index, count) => {
      const random = new Random(`${this.options.seed}/${model}/${method}/${purpose}/${index}`);
      const onProgress = (share: number): void => this.onProgress?.({ model, method, share: (index + share) / count });
      return new Runner(random, this.options, 1 / count, onProgress);
    };
  }

  private estimate(method: EstimatorName, candidate: Candidate, purpose?: string): Result {
    return evidenceOf(estimators[method], candidate, this.runners(candidate.name, method, purpose));
  }

  private estimateOf({ name: model, logJacobians }: Candidate, method: Method, result: Result): Estimate {
    const { logEvidence, variance, alternatives = {}, bestFit } = result;
    const caveat = caveatOf({ method });
    const warnings = [...(result.warnings ?? [])];
    for (const warning of warnings) this.warnings.add(`${method} on ${quote(model)}: ${warning}.`);
    // The table already marks Laplace's figure as an approximation, so it needs no warning.
    if (caveat && !bestFit) {
      warnings.push(`it ${caveat}`);
      this.warnings.add(`${method} ${caveat}.`);
    }
    const criterion = (penalty: number): number =>
      bestFit ? penalty * bestFit.parameters - 2 * bestFit.logLikelihood : NaN;
    return {
      type: 'estimate',
      model,
      method,
      logEvidence,
      standardError: Math.sqrt(variance),
      ...(Object.keys(alternatives).length > 0 && { alternatives: { ...alternatives } }),
      ...(bestFit && { aic: criterion(2), bic: criterion(Math.log(logJacobians.length)) }),
      ...(warnings.length > 0 && { warnings }),
    };
  }

  /** Sets each `predictive` estimate against the best of them, and the best against the second. */
  private addDrivers(estimates: readonly Estimate[], terms: readonly (Float64Array | undefined)[]): void {
    const { firstRow, time, setup } = this.dataSet;
    const places = [...estimates.keys()].filter((place) => estimates[place].method === 'predictive');
    for (const place of places.length > 1 ? places : []) {
      const others = places.filter((other) => other !== place);
      const other = others[argMax(others.map((each) => estimates[each].logEvidence))];
      const gaps = Array.from(terms[place] ?? [], (term, row) => term - (terms[other]?.[row] ?? 0));
      const rows = [...gaps.keys()]
        .filter((row) => gaps[row] !== 0)
        .sort((a, b) => Math.abs(gaps[b]) - Math.abs(gaps[a]));
      const drivers = rows.slice(0, DRIVERS).map((row): Driver => ({
        row: firstRow + row,
        time: formatTime(time[row], setup.layout.time),
        logBayesFactor: gaps[row],
      }));
      Object.assign(estimates[place], { against: estimates[other].model, logBayesFactor: sum(gaps), drivers });
    }
  }

  /** Each model against the first, whose own evidence must come from another method. */
  private bayesFactors(): Estimate[] {
    const [first, ...others] = this.candidates.filter((candidate) => this.suits('neti', candidate));
    if (others.length === 0) {
      if (first)
        this.failures.push(
          `neti needs two models that it suits. Use ${defaultMethods(first, this.options).join(' or ')}.`,
        );
      return [];
    }
    const anchor = this.estimate(defaultMethods(first, this.options)[0], first, 'neti');
    return [first, ...others].map((candidate) => {
      const { logEvidence, variance } =
        candidate === first ? ZERO_RESULT : bayesFactorOf([first, candidate], this.runners(candidate.name, 'neti'));
      const result = { logEvidence: anchor.logEvidence + logEvidence, variance: anchor.variance + variance };
      return { ...this.estimateOf(candidate, 'neti', result), against: first.name, logBayesFactor: logEvidence };
    });
  }

  private sandwich(candidate: Candidate, methods: readonly EstimatorName[]): Sandwich[] {
    const { name: model } = candidate;
    const drawn = simulate(candidate, new Random(`${this.options.seed}/${model}/simulated`));
    if (!drawn) {
      this.warnings.add(
        `There is no sandwich for ${quote(model)}: it needs parameters to sample, and a way to simulate.`,
      );
      return [];
    }
    const [simulated, parts] = drawn;
    const runners = this.runners(model, 'sandwich');
    const sides = parts.map((part, index) => bounds(part, runners(index, parts.length)));
    const [lower, upper] = [0, 1].map((side) => sum(sides.map((each) => each[side].logEvidence)));
    const noise = sum(sides.flat().map(({ variance }) => variance));
    const suited = methods.filter((method) => whyUnsuitable(method, simulated, this.options) === null);
    const estimates = suited.map((method) => {
      const { logEvidence, variance } = this.estimate(method, simulated, 'sandwich');
      const slack = 4 * Math.sqrt(variance + noise);
      if (!(logEvidence > lower - slack && logEvidence < upper + slack)) {
        this.warnings.add(`On data simulated from ${quote(model)}, ${method} falls outside the sandwich.`);
      }
      return { method, logEvidence, standardError: Math.sqrt(variance) };
    });
    return [{ type: 'sandwich', model, lower, upper, estimates }];
  }
}
