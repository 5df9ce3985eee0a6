import { Counter, Gauge, Registry } from 'prom-client';
import { escapeControls } from '../records/text.js';
import type { History } from './history/history.js';
import type { StreamHistory } from './history/stream-history.js';
import { type DashboardOptions, statusOf } from './options.js';
import type { Answer } from './server.js';

/** Only the first streams get labels. Labelling the most active would make the cardinality grow without bound. */
const MOST_STREAMS = 100;

type Labels = Record<string, string | number>;
type Sample = readonly [value: number, labels?: Labels];

/** Built afresh for each scrape, so that metrics cost nothing between scrapes. */
export async function metricsOf(history: History, options: DashboardOptions): Promise<Answer> {
  const registry = new Registry();
  const publish = (name: string, help: string, samples: readonly Sample[]): void => {
    if (samples.length === 0) return;
    const labelNames = [...new Set(samples.flatMap(([, labels = {}]) => Object.keys(labels)))];
    const configuration = { name: `evmon_${name}`, help, labelNames, registers: [registry] };
    const metric = name.endsWith('_total') ? new Counter(configuration) : new Gauge(configuration);
    for (const [value, labels = {}] of samples) {
      if (metric instanceof Gauge) metric.set(labels, value);
      else metric.inc(labels, value);
    }
  };
  const labelled = (label: string, values: Iterable<readonly [string | number, number]> = []): Sample[] =>
    [...values].map(([name, value]) => [value, { [label]: name }]);
  const ifKnown = (value: number | undefined): Sample[] => (value === undefined ? [] : [[value]]);

  const { isReady, lag, sinkFailures, undeliveredAlerts, lastCheckpointAt } = statusOf(options);
  publish('ready', '1 while the monitor is reading its source.', [[+isReady]]);
  publish('rows_total', 'Rows read, skipped ones included.', [[history.rows]]);
  publish('skipped_rows_total', 'Rows that could not be used.', [[history.skipped]]);
  publish('alerts_total', 'Alerts raised.', labelled('kind', Object.entries(history.alerts)));
  publish('keys', 'Streams monitored: one for each key in each partition.', [[history.streams.length]]);
  publish('lag_records', 'Records in the source that are not yet read.', labelled('partition', lag));
  publish('sink_failures_total', 'Attempts to deliver an alert that failed.', ifKnown(sinkFailures));
  publish('undelivered_alerts', 'Alerts that are waiting for a receiver.', ifKnown(undeliveredAlerts));
  const age = lastCheckpointAt === undefined ? undefined : (Date.now() - lastCheckpointAt) / 1000;
  publish('checkpoint_age_seconds', 'Time since the last checkpoint.', ifKnown(age));

  const streams = history.streams.slice(0, MOST_STREAMS);
  const models = streams.flatMap((stream) =>
    Object.entries(stream.models).map(([name, model]) => {
      const labels = { ...labelsOf(stream), model: escapeControls(name) };
      return { ...model, perRow: model.conditionalLogEvidence / stream.batchRows, labels };
    }),
  );
  const byModel = (field: 'logEvidence' | 'perRow' | 'probability'): Sample[] =>
    models.map((model) => [model[field], model.labels]);
  publish('log_evidence', 'Log evidence of the current segment, in nats.', byModel('logEvidence'));
  const perRow = byModel('perRow').filter(([value]) => Number.isFinite(value));
  publish('log_evidence_per_row', 'Conditional log evidence of the latest batch, in nats a row.', perRow);
  publish('model_probability', 'Posterior probability among the competing models.', byModel('probability'));
  publish(
    'detector_statistic',
    'The evidence for a change at the latest row.',
    streams.flatMap((stream): Sample[] => (stream.statistic === null ? [] : [[stream.statistic, labelsOf(stream)]])),
  );
  publish('detector_threshold', 'The statistic above which a change is judged.', [[options.falseAlarmEvery]]);
  return { type: registry.contentType, body: await registry.metrics() };
}

function labelsOf({ key, partition }: StreamHistory): Labels {
  return { ...(key !== null && { key: escapeControls(key) }), ...(partition !== undefined && { partition }) };
}
