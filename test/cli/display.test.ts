import { describe, expect, test } from 'vitest';
import { formatMoment, formatPair, formatShare } from '../../src/records/format.js';
import { describeAlert, describeColumnChange } from '../../src/monitor/sentences.js';
import { TerminalSink } from '../../src/cli/display/terminal-sink.js';
import { sparkline, EvidenceSeries } from '../../src/cli/display/evidence-series.js';
import type { ColumnChange } from '../../src/detection/finding.js';
import type { ModelEvidence, MonitorEvent, SummaryEvent } from '../../src/monitor/events.js';

const latency: ColumnChange = { name: 'latency', change: 'mean-up', before: 120.3, after: 151.8 };
const alert = {
  type: 'alert' as const,
  id: 'a',
  key: null,
  row: 5031,
  startRow: 5000,
  time: null,
  startTime: null,
  logBayesFactor: 19,
  evidenceDrop: 0.5,
  columns: [latency],
};

describe('sentences', () => {
  test('a change', () => {
    expect(describeAlert({ ...alert, kind: 'change', severity: 'major', startTime: '2024-03-01T14:02:00.000Z' })).toBe(
      'latency rose from 120 to 152, starting at 2024-03-01 14:02 (row 5,000); noticed 31 rows later',
    );
    expect(
      describeAlert({ ...alert, kind: 'change', severity: 'major', columns: new Array(5).fill(latency) }),
    ).toContain('152 and 2 more columns changed,');
  });

  test('the other kinds', () => {
    const columns: ColumnChange[] = [{ ...latency, change: 'spike-up' }];
    expect(describeAlert({ ...alert, kind: 'outlier', endRow: 5000, columns })).toBe(
      'latency spiked to 152 (expected 120) at row 5,000',
    );
    expect(describeAlert({ ...alert, kind: 'outlier', endRow: 5002, columns })).toContain('in a burst of 3 rows');
    expect(describeAlert({ ...alert, kind: 'data-quality', problem: 'bad-rows', columns: [] })).toContain(
      'many rows cannot be read',
    );
    expect(describeAlert({ ...alert, kind: 'leader', leader: 'a', previousLeader: 'b', columns: [] })).toBe(
      'a overtook b as the best model at row 5,031',
    );
  });

  test.each<[Partial<ColumnChange>, string]>([
    [{ change: 'mean-down' }, 'x fell from 0.8 to 0.2'],
    [{ change: 'spread-down' }, 'the standard deviation of x fell from 0.8 to 0.2'],
    [{ change: 'trend-down' }, 'the trend of x fell from 0.8 to 0.2 a row'],
    [{ change: 'shape', range: [1, 2] }, 'x changed shape (the share of values between 1 and 2 fell from 80% to 20%)'],
    [{ change: 'share-down', category: '\u001b' }, 'the share of "\\u001b" in x fell from 80% to 20%'],
    [{ change: 'correlation-down', partner: 'y' }, 'the correlation of x with y fell from 0.80 to 0.20'],
    [{ change: 'relation' }, 'the relation of x to its inputs changed (prediction error fell from 0.8 to 0.2)'],
    [{ change: 'spike-down' }, 'x dipped to 0.2 (expected 0.8)'],
    [{ change: 'missing', after: 1 }, 'the share of missing values in x rose from 80% to 100%'],
    [{ change: 'stuck' }, 'x is stuck at 0.2 (it averaged 0.8)'],
  ])('%j', (change, sentence) => {
    expect(describeColumnChange({ name: 'x', change: 'mean-up', before: 0.8, after: 0.2, ...change })).toBe(sentence);
  });
});

test('numbers keep the digits that matter', () => {
  expect(formatPair(1e9 + 0.12, 1e9 + 1.34)).toEqual(['1,000,000,000', '1,000,000,001']);
  expect(formatPair(0.02731, 0.02762)).toEqual(['0.0273', '0.0276']);
  expect(formatPair(1.234e-7, 0)).toEqual(['1.23e-7', '0']);
  expect([1e-9, 0.034, 0.996, 0.99999].map(formatShare)).toEqual(['<0.1%', '3.4%', '99.6%', '>99.9%']);
  expect(formatMoment('2024-03-01T00:00:00.000Z')).toBe('2024-03-01');
  expect(formatMoment('2024-03-01T00:00:00.250Z')).toBe('2024-03-01 00:00:00.250');
});

test('a series of any length keeps the mean of each stretch', () => {
  const series = new EvidenceSeries();
  for (let end = 512; end <= 2 ** 20; end += 512) series.add(end, 512, end <= 2 ** 18 ? -1024 : -512);
  expect(series.levels(4)).toEqual([-2, -1, -1, -1]);
  series.mark(2 ** 18);
  expect(series.marked(4)).toEqual([false, true, false, false]);
  expect(sparkline([-2, NaN, -1])).toBe('▁ █');
});

describe('the closing table', () => {
  const model = (logEvidence: number, probability: number): ModelEvidence => ({
    logEvidence,
    probability,
    conditionalLogEvidence: 0,
    standardError: 0,
    engine: 'exact',
    annealingSteps: 0,
    health: 'ok',
  });
  const summary = (key: string | null, models: SummaryEvent['models']): SummaryEvent => ({
    type: 'summary',
    key,
    rows: 100,
    skipped: 0,
    alerts: 0,
    minorChanges: 0,
    models,
    posteriors: {},
    prediction: {},
  });
  const show = async (events: MonitorEvent[]) => {
    let shown = '';
    const output = { write: async (text: string) => void (shown += text), close: async () => {} };
    await new TerminalSink(output, { bold: String, dim: String, red: String, yellow: String, cyan: String }).write(
      events,
    );
    return shown;
  };

  test('ranks the models and flags a rough estimate', async () => {
    const rough = {
      ...model(-1234.56, 0.75),
      engine: 'sgais',
      standardError: 2,
      health: 'rough',
      healthReason: 'few particles',
    } as const;
    const text = await show([summary(null, { plain: model(-1235.66, 0.25), mixture: rough })]);
    expect(text).toMatch(/mixture\* +-1,234\.6 +± 2\.0 +75%\nplain +-1,235\.7 +exact +25%/);
    expect(text).toContain('* The estimate of mixture is rough: few particles.');
  });

  test('stays short with thousands of keys, the changed ones first', async () => {
    const summaries = Array.from({ length: 5000 }, (_, key) => ({
      ...summary(`k${key}`, { plain: model(-1, 1) }),
      alerts: Number(key === 4321),
    }));
    const text = await show([{ ...alert, kind: 'change', severity: 'major', key: 'k4321' }, ...summaries]);
    expect(text).toMatch(/5,000 keys, 500,000 rows, 1 change\.\n\nkey .*\nk4321 /);
    expect(text.split('\n').length).toBeLessThan(30);
  });
});
