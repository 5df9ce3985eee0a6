/** One closed-form model of a column. Variances are in units of the noise variance. */
export interface SeriesModel {
  readonly name: string;
  readonly family: 'kalman' | 'counts' | 'levels';
  /** Its rows are independent and alike, so that their ranks are those of the values themselves. */
  readonly isStatic: boolean;
  /** Its errors have a constant variance and light tails. */
  readonly isNormal: boolean;
  /** The prior variance of the slope; 0 for none. */
  readonly slope: number;
  /** How many earlier values it regresses on. A random walk's weight is fixed at 1. */
  readonly lags: 0 | 1 | 2 | 'walk';
  /** The variances of each row's step in the level and in the slope. */
  readonly levelNoise: number;
  readonly slopeNoise: number;
  /** Student-t noise with four degrees of freedom. */
  readonly isHeavy: boolean;
  /** The noise variance forgets its past, as a discount factor (West and Harrison, 1997, §10.8). */
  readonly isVolatile: boolean;
  /** The share of the variance that follows the latest errors, as in GARCH. The rest is constant. */
  readonly reaction: number;
  /** It describes the log of the distance from a bound. */
  readonly isSkewed: boolean;
  /** The value that has a probability of its own: the one before, or the commonest. */
  readonly atom: 'previous' | 'mode' | null;
}

function model(name: string, traits: Partial<SeriesModel> = {}): SeriesModel {
  const { family = 'kalman', slope = 0, lags = 0, levelNoise = 0, slopeNoise = 0, atom = null } = traits;
  const { isHeavy = false, isVolatile = false, reaction = 0, isSkewed = false } = traits;
  const hasDynamics = slope + levelNoise > 0 || lags !== 0 || isVolatile || reaction > 0;
  const isStatic = family !== 'levels' && !hasDynamics && atom !== 'previous';
  const isNormal = !isHeavy && !isVolatile && reaction === 0 && atom === null;
  return {
    name,
    family,
    isStatic,
    isNormal,
    slope,
    lags,
    levelNoise,
    slopeNoise,
    isHeavy,
    isVolatile,
    reaction,
    isSkewed,
    atom,
  };
}

const robust = { isHeavy: true, isVolatile: true };

/** What is ordinary for a column. Stored state is in this order, so add only at the end. */
export const SERIES_MODELS: readonly SeriesModel[] = [
  model('level'),
  model('heavy-tails', { isHeavy: true }),
  model('volatility', { isVolatile: true }),
  model('clustered-volatility', { reaction: 0.55 }),
  model('strongly-clustered-volatility', { reaction: 0.85 }),
  model('trend', { slope: 0.003 }),
  model('memory', { lags: 2 }),
  model('memory-trend', { lags: 1, slope: 0.003 }),
  model('memory-wander', { lags: 1, levelNoise: 0.005 }),
  model('memory-volatility', { lags: 2, ...robust }),
  model('slow-wander', { levelNoise: 0.003 }),
  model('wander', { levelNoise: 0.05 }),
  model('fast-wander', { levelNoise: 0.5, ...robust }),
  model('random-walk', { lags: 'walk' }),
  model('random-walk-volatility', { lags: 'walk', ...robust }),
  model('local-trend', { slope: 0.1, levelNoise: 0.01, slopeNoise: 3e-4 }),
  model('fast-local-trend', { slope: 1, levelNoise: 0.5, slopeNoise: 0.1, isVolatile: true }),
  model('skew', { isSkewed: true }),
  model('skew-memory', { isSkewed: true, lags: 1, levelNoise: 0.01 }),
  model('held-level', { atom: 'previous' }),
  model('held-memory', { atom: 'previous', lags: 1, isHeavy: true }),
  model('held-walk', { atom: 'previous', lags: 'walk', isHeavy: true }),
  model('mostly-one-value', { atom: 'mode', isSkewed: true }),
  model('counts', { family: 'counts' }),
  model('known-levels', { family: 'levels' }),
];
