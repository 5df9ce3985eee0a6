import { keyed } from './basic/keyed.js';
import { latency } from './basic/latency.js';
import { meanShift, steady, varianceShift } from './basic/normal.js';
import { regression } from './basic/regression.js';
import { changeScenarios } from './detection/changes.js';
import { quietScenarios } from './detection/quiet.js';
import { farms, visits } from './fields/panels.js';
import { approvals, claims } from './fields/regressions.js';
import { decisions, lifetimes } from './fields/responses.js';
import { drivers, volatility } from './fields/series.js';
import { growingClusters, publishedMixture, shuffledClusters } from './published/clusters.js';
import { publishedLinear } from './published/linear.js';
import { publishedSoftmax } from './published/softmax.js';
import type { Scenario } from './scenario.js';

export type { Scenario, ScenarioRecord } from './scenario.js';

export const scenarios: readonly Scenario[] = [
  latency,
  steady,
  meanShift,
  varianceShift,
  keyed,
  regression,
  publishedLinear,
  publishedSoftmax,
  publishedMixture,
  growingClusters,
  shuffledClusters,
  approvals,
  claims,
  drivers,
  volatility,
  lifetimes,
  decisions,
  farms,
  visits,
  ...quietScenarios,
  ...changeScenarios,
];
