import { ais } from './methods/ais.js';
import { basuChib } from './methods/basu-chib.js';
import { bridge } from './methods/bridge.js';
import { chib } from './methods/chib.js';
import { dais } from './methods/dais.js';
import { exact } from './methods/exact.js';
import { harmonic } from './methods/harmonic.js';
import { hybrid } from './methods/hybrid.js';
import { importance } from './methods/importance.js';
import { langevinAis } from './methods/langevin-ais.js';
import { laplace } from './methods/laplace.js';
import { nested } from './methods/nested.js';
import { predictive } from './methods/predictive.js';
import { prior } from './methods/prior.js';
import { reciprocal } from './methods/reciprocal.js';
import { reverseLogistic } from './methods/reverse-logistic.js';
import { sgais } from './methods/sgais.js';
import { sis } from './methods/sis.js';
import { smc } from './methods/smc.js';
import { steppingstone } from './methods/steppingstone.js';
import { thermodynamic } from './methods/thermodynamic.js';

/** Every estimator of one model's evidence, under the name that `method` uses. */
export const estimators = {
  exact,
  sgais,
  laplace,
  importance,
  ais,
  smc,
  nested,
  hybrid,
  thermodynamic,
  steppingstone,
  dais,
  'langevin-ais': langevinAis,
  bridge,
  reciprocal,
  chib,
  sis,
  'basu-chib': basuChib,
  'reverse-logistic': reverseLogistic,
  predictive,
  harmonic,
  prior,
};

export type EstimatorName = keyof typeof estimators;

/** `neti` weighs two models at once, and so is no `Estimator`. */
export type Method = EstimatorName | 'neti';

export const METHODS: readonly Method[] = [...(Object.keys(estimators) as EstimatorName[]), 'neti'];
