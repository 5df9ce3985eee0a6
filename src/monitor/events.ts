import type { ColumnChange } from '../detection/finding.js';
import type { Interval } from '../numerics/statistics.js';

/** One model's standing in the current segment. Logs are natural. */
export interface ModelEvidence {
  /** Log evidence of the segment so far, in the data's own units. */
  logEvidence: number;
  /** The share of `logEvidence` added since the previous evidence event of this segment. */
  conditionalLogEvidence: number;
  /** Uncertainty of `logEvidence`; 0 for an exact engine. */
  standardError: number;
  /** Posterior probability among the competing models. */
  probability: number;
  engine: 'exact' | 'sgais';
  /** Annealing steps taken for the last batch; 0 for an exact engine. */
  annealingSteps: number;
  /** `rough` when the estimate is in doubt; `healthReason` then says why. */
  health: 'ok' | 'rough';
  healthReason?: string;
}

/** What the models, weighted by their evidence, expect of one column in the next row. */
export type ColumnPrediction = Interval | { probabilities: Record<string, number> };

/** Which stream an event is about. */
interface Origin {
  key: string | null;
  /** Only from the command, on a topic with several partitions. */
  partition?: number;
}

/** Sent after each batch. */
export interface EvidenceEvent extends Origin {
  type: 'evidence';
  /** Rows read so far, skipped ones included. */
  rows: number;
  /** Counts the restarts: the first segment is 0. */
  segment: number;
  /** How many rows `conditionalLogEvidence` covers. */
  batchRows: number;
  /** The time of the last row, or null without a time column. */
  time: string | null;
  models: Record<string, ModelEvidence>;
}

interface Alert extends Origin {
  type: 'alert';
  /** Depends only on the partition, the key, the kind and the rows, so a replay gives the same id. */
  id: string;
  /** The last row read when the alert was raised; 0-based. */
  row: number;
  /** The first row affected. */
  startRow: number;
  time: string | null;
  startTime: string | null;
  /** Log Bayes factor of what the alert reports against "nothing happened". */
  logBayesFactor: number;
  /** How much worse the models predicted from `startRow` on than before it, in nats a row. */
  evidenceDrop: number;
  /** The columns responsible, most responsible first. */
  columns: ColumnChange[];
}

/** A lasting change in the distribution. */
export interface ChangeAlert extends Alert {
  kind: 'change';
  /** A minor change that grows or lasts is raised again as major, with the same `startRow`. */
  severity: 'major' | 'minor';
  /** Only with a target: whether its relation to the inputs changed, or the inputs alone. */
  scope?: 'relation' | 'inputs';
}

/** A passing surprise: one row or a burst. */
export interface OutlierAlert extends Alert {
  kind: 'outlier';
  /** The last surprising row. */
  endRow: number;
}

/** The data stopped arriving properly. `columns` is empty but for `missing` and `stuck`. */
export interface DataQualityAlert extends Alert {
  kind: 'data-quality';
  problem: 'missing' | 'stuck' | 'bad-rows' | 'silent' | 'too-many-keys';
}

/** Another model now explains the segment best. `columns` is empty. */
export interface LeaderAlert extends Alert {
  kind: 'leader';
  leader: string;
  previousLeader: string;
}

export type AlertEvent = ChangeAlert | OutlierAlert | DataQualityAlert | LeaderAlert;

/** Sent once for each key when the stream ends. */
export interface SummaryEvent extends Origin {
  type: 'summary';
  rows: number;
  skipped: number;
  alerts: number;
  /** The change points that did not prove major. */
  minorChanges: number;
  models: Record<string, ModelEvidence>;
  /** Each model's parameters, by name. */
  posteriors: Record<string, Record<string, Interval>>;
  /** The next row, by column. A target is predicted at the latest inputs. */
  prediction: Record<string, ColumnPrediction>;
}

export type MonitorEvent = EvidenceEvent | AlertEvent | SummaryEvent;

/** An alert about the rows that a stream did not get, so there is nothing to weigh. */
export function absenceAlert(problem: 'silent' | 'too-many-keys', key: string | null, row: number): DataQualityAlert {
  return {
    type: 'alert',
    id: [problem, row, row, ...(key === null ? [] : [key])].join(':'),
    kind: 'data-quality',
    key,
    row,
    startRow: row,
    time: null,
    startTime: null,
    logBayesFactor: 0,
    evidenceDrop: 0,
    columns: [],
    problem,
  };
}
