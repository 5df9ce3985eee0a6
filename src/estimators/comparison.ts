import type { Method } from './registry.js';

/** A row whose predictive densities under two models differ most. */
export interface Driver {
  /** As events count rows. */
  row: number;
  time: string | null;
  /** The row's term of the log Bayes factor of this model against the other. */
  logBayesFactor: number;
}

/** One method's figure for one model. Logs are natural. */
export interface Estimate {
  type: 'estimate';
  model: string;
  method: Method;
  logEvidence: number;
  /** 0 for `exact`, and for `laplace`, whose error is unknown. */
  standardError: number;
  /** Other figures for the log evidence from the same work, such as `plain`, `partitions` or `lowerBound`. */
  alternatives?: Record<string, number>;
  /** From `laplace`. They cover every row from `firstRow` up to `endRow`. */
  aic?: number;
  bic?: number;
  /** From `neti` and `predictive`: the model that `logBayesFactor` and `drivers` are against. */
  against?: string;
  logBayesFactor?: number;
  drivers?: Driver[];
  /** The same in every estimate of a model: the probability of each edge, or of each number of clusters. */
  posterior?: Record<string, number>;
  /** Likewise, figures that are neither evidence nor probability. */
  heuristics?: Record<string, number>;
  warnings?: string[];
}

export type Strength = 'inconclusive' | 'positive' | 'strong' | 'very strong';

/** A model's place in the ranking, from its pooled estimates. */
export interface Standing {
  model: string;
  logEvidence: number;
  standardError: number;
  probability: number;
  /** Against the first in the ranking. */
  logBayesFactor: number;
  /** How strongly the evidence favours the first over this one; null for the first itself. */
  strength: Strength | null;
}

/** Bounds on the log evidence of data that a model drew itself, and what the methods made of those data. */
export interface Sandwich {
  type: 'sandwich';
  model: string;
  lower: number;
  upper: number;
  estimates: { method: Method; logEvidence: number; standardError: number }[];
}

export interface Comparison {
  key: string | null;
  /** The data set is the rows from `firstRow` up to `endRow`. The evidence is that of those from `scoredFrom` on. */
  firstRow: number;
  scoredFrom: number;
  endRow: number;
  estimates: Estimate[];
  /** The most probable first. */
  ranking: Standing[];
  sandwiches: Sandwich[];
  /** Sentences: methods that disagree, are unreliable, or do not suit a model. */
  warnings: string[];
}
