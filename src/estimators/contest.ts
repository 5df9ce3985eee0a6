import { ConfigurationError } from '../errors.js';
import type { ResolvedOptions } from '../monitor/options.js';
import { Random } from '../numerics/random.js';
import { argMax, sum } from '../numerics/statistics.js';
import { quote } from '../records/text.js';
import { formatTime } from '../records/time.js';
import type { Comparison, Driver, Estimate, Sandwich } from './comparison.js';
import { type Entrant, entrantsOf } from './entrants.js';
import type { Result } from './estimator.js';
import { bayesFactorOf, evidenceOf, type Trials } from './evidence.js';
import { findingsOf } from './findings.js';
import type { ComparisonOptions } from './options.js';
import { caveatOf, disagreements, rank } from './ranking.js';
import { type EstimatorName, estimators, type Method } from './registry.js';
import { bounds, simulate } from './sandwich.js';
import type { Stretch } from './sheet.js';
import { defaultMethods, objectionTo } from './suitability.js';
import { Trial } from './trial.js';

const DRIVERS = 25;

export interface Progress {
  readonly model: string;
  readonly method: Method | 'sandwich';
  /** Of this one estimate, from 0 to 1. */
  readonly share: number;
}

/** Runs each method on each model that it suits. */
export class Contest {
  private readonly entrants: Entrant[];
  private readonly warnings = new Set<string>();
  private readonly refusals: string[] = [];

  constructor(
    private readonly stretch: Stretch,
    private readonly options: ResolvedOptions & ComparisonOptions,
    private readonly onProgress?: (progress: Progress) => void,
  ) {
    this.entrants = entrantsOf(stretch);
  }

  /** With no methods, each model gets its default ones. */
  run(methods: readonly Method[]): Comparison {
    const { entrants, options } = this;
    const { key, firstRow, time } = this.stretch;
    const single = methods.filter((method) => method !== 'neti');
    const chosen = entrants.map((entrant) =>
      methods.length > 0 ? single.filter((method) => this.suits(method, entrant)) : defaultMethods(entrant, options),
    );
    const results = entrants.flatMap((entrant, place) =>
      chosen[place].map((method) => [entrant, method, this.estimate(method, entrant)] as const),
    );
    const estimates = results.map(([entrant, method, result]) => this.estimateOf(entrant, method, result));
    this.addDrivers(
      estimates,
      results.map(([, , { terms }]) => terms),
    );
    if (methods.includes('neti')) estimates.push(...this.bayesFactors());
    const sound = estimates.filter((estimate) => this.isFinite(estimate));
    if (sound.length === 0)
      throw new ConfigurationError(this.refusals.map((sentence) => `method: ${sentence}`).join('\n'));
    for (const entrant of entrants) {
      const own = sound.filter(({ model }) => model === entrant.name);
      const findings = own.length > 0 && findingsOf(entrant, new Random(`${options.seed}/${entrant.name}/findings`));
      for (const estimate of own) Object.assign(estimate, findings);
    }
    const sandwiches = options.sandwich
      ? entrants.flatMap((entrant, place) => this.sandwich(entrant, chosen[place]))
      : [];
    const order = ({ model }: Estimate): number => entrants.findIndex(({ name }) => name === model);
    return {
      key,
      firstRow,
      scoredFrom: firstRow + entrants[0].givenRows,
      endRow: firstRow + time.length,
      estimates: sound.toSorted((a, b) => order(a) - order(b)),
      ranking: rank(sound, entrants),
      sandwiches,
      warnings: [...this.refusals, ...this.warnings, ...disagreements(sound)],
    };
  }

  private suits(method: Method, entrant: Entrant): boolean {
    const objection = objectionTo(method, entrant, this.options);
    if (objection === null) return true;
    const instead = defaultMethods(entrant, this.options).join(' or ');
    this.refusals.push(`${method} does not suit ${quote(entrant.name)}, because ${objection}. Use ${instead}.`);
    return false;
  }

  private isFinite({ method, model, logEvidence, standardError }: Estimate): boolean {
    if (Math.abs(logEvidence) + standardError < 1e90) return true;
    this.refusals.push(
      `${method} found no finite evidence for ${quote(model)}. Try another method, or tighter priors.`,
    );
    return false;
  }

  /** The seed depends on the names alone, so an estimate is the same whatever else is asked for. */
  private trials(model: string, method: Progress['method'], purpose = ''): Trials {
    return (index, count) =>
      new Trial(
        new Random(`${this.options.seed}/${model}/${method}/${purpose}/${index}`),
        this.options,
        1 / count,
        (share) => this.onProgress?.({ model, method, share: (index + share) / count }),
      );
  }

  private estimate(method: EstimatorName, entrant: Entrant, purpose?: string): Result {
    return evidenceOf(estimators[method], entrant, this.trials(entrant.name, method, purpose));
  }

  private estimateOf({ name: model, units }: Entrant, method: Method, result: Result): Estimate {
    const { logEvidence, variance, alternatives = {}, bestFit } = result;
    const caveat = caveatOf({ method });
    const warnings = [...(result.warnings ?? [])];
    for (const warning of warnings) this.warnings.add(`${method} on ${quote(model)}: ${warning}.`);
    // Laplace's approximation is known for one, and the table says so.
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
      ...(bestFit && { aic: criterion(2), bic: criterion(Math.log(units.length)) }),
      ...(warnings.length > 0 && { warnings }),
    };
  }

  /** Sets each `predictive` estimate against the best of them, and the best against the second. */
  private addDrivers(estimates: readonly Estimate[], terms: readonly (Float64Array | undefined)[]): void {
    const { firstRow, time, setting } = this.stretch;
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
        time: formatTime(time[row], setting.layout.time),
        logBayesFactor: gaps[row],
      }));
      Object.assign(estimates[place], { against: estimates[other].model, logBayesFactor: sum(gaps), drivers });
    }
  }

  /** Each model against the first, whose own evidence must come from another method. */
  private bayesFactors(): Estimate[] {
    const [first, ...others] = this.entrants.filter((entrant) => this.suits('neti', entrant));
    if (others.length === 0) {
      if (first)
        this.refusals.push(
          `neti needs two models that it suits. Use ${defaultMethods(first, this.options).join(' or ')}.`,
        );
      return [];
    }
    const anchor = this.estimate(defaultMethods(first, this.options)[0], first, 'neti');
    return [first, ...others].map((entrant) => {
      const factor = entrant === first ? undefined : bayesFactorOf([first, entrant], this.trials(entrant.name, 'neti'));
      const { logEvidence = 0, variance = 0 } = factor ?? {};
      const result = { logEvidence: anchor.logEvidence + logEvidence, variance: anchor.variance + variance };
      return { ...this.estimateOf(entrant, 'neti', result), against: first.name, logBayesFactor: logEvidence };
    });
  }

  private sandwich(entrant: Entrant, methods: readonly EstimatorName[]): Sandwich[] {
    const { name: model } = entrant;
    const drawn = simulate(entrant, new Random(`${this.options.seed}/${model}/simulated`));
    if (!drawn) {
      this.warnings.add(
        `There is no sandwich for ${quote(model)}: it needs parameters to sample, and a way to simulate.`,
      );
      return [];
    }
    const [simulated, parts] = drawn;
    const trials = this.trials(model, 'sandwich');
    const sides = parts.map((part, index) => bounds(part, trials(index, parts.length)));
    const [lower, upper] = [0, 1].map((side) => sum(sides.map((each) => each[side].logEvidence)));
    const noise = sum(sides.flat().map(({ variance }) => variance));
    const suited = methods.filter((method) => objectionTo(method, simulated, this.options) === null);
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
