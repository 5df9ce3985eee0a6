import type { Output } from '../../../connectors/sinks/output.js';
import type { Sink } from '../../../connectors/sinks/sink.js';
import type { AlertEvent, EvidenceEvent, MonitorEvent, SummaryEvent } from '../../monitor/events.js';
import { formatName } from '../../records/format.js';
import { describeAlert } from '../../monitor/sentences.js';
import type { Style } from './style.js';
import { BEST, ranked, summarizeKeys, summarizeModels, type KeyHistory } from './summary.js';
import { EvidenceSeries } from './evidence-series.js';

const COLOURS = { change: 'red', outlier: 'yellow', 'data-quality': 'yellow', leader: 'cyan' } as const;

/** Output for people: a sentence for each alert as it comes, and a table at the end. */
export class TerminalSink implements Sink {
  private readonly histories = new Map<string | null, KeyHistory>();

  constructor(
    private readonly output: Output,
    private readonly style: Style,
  ) {}

  /** The summaries of all keys come in one call, the last. */
  write(events: readonly MonitorEvent[]): Promise<void> {
    const lines: string[] = [];
    const summaries: SummaryEvent[] = [];
    for (const event of events.map(withPartitionInKey)) {
      if (event.type === 'evidence') this.addEvidence(event);
      else if (event.type === 'alert') lines.push(this.reportAlert(event));
      else summaries.push(event);
    }
    if (summaries.length > 0) lines.push('', ...this.summarize(summaries));
    return this.output.write(lines.map((line) => `${line}\n`).join(''));
  }

  close(): Promise<void> {
    return this.output.close();
  }

  private addEvidence({ key, rows, batchRows, models, segment }: EvidenceEvent): void {
    const history = this.historyOf(key);
    history.hasRestarted = segment > 0;
    const ranking = ranked(models);
    const add = (name: string | typeof BEST, logEvidence: number): void => {
      if (!history.series.has(name)) history.series.set(name, new EvidenceSeries());
      history.series.get(name)?.add(rows, batchRows, logEvidence);
    };
    if (ranking.length > 0) add(BEST, ranking[0][1].conditionalLogEvidence);
    if (key === null) for (const [name, model] of ranking) add(name, model.conditionalLogEvidence);
  }

  private reportAlert(alert: AlertEvent): string {
    const isMinor = alert.kind === 'change' && alert.severity === 'minor';
    if (isMinor) this.historyOf(alert.key).minorAlerts++;
    else if (alert.kind === 'change') {
      const history = this.historyOf(alert.key);
      history.changes++;
      history.series.get(BEST)?.mark(alert.startRow);
    }
    const key = alert.key === null ? '' : ` ${this.style.bold(`[${formatName(alert.key)}]`)}`;
    return `${isMinor ? this.style.dim('minor change:') : this.style[COLOURS[alert.kind]](`${alert.kind}:`)}${key} ${describeAlert(alert)}`;
  }

  private summarize(summaries: readonly SummaryEvent[]): string[] {
    const outcomes = summaries.map((summary) => ({ summary, history: this.historyOf(summary.key) }));
    const isKeyed = summaries.some(({ key }) => key !== null);
    return isKeyed ? summarizeKeys(outcomes, this.style) : summarizeModels(outcomes[0], this.style);
  }

  private historyOf(key: string | null): KeyHistory {
    let history = this.histories.get(key);
    if (!history)
      this.histories.set(key, (history = { changes: 0, minorAlerts: 0, hasRestarted: false, series: new Map() }));
    return history;
  }
}

/** Each partition has its own monitors, so on the screen it is part of their names. */
function withPartitionInKey(event: MonitorEvent): MonitorEvent {
  if (event.partition === undefined) return event;
  return { ...event, key: event.key === null ? `partition ${event.partition}` : `${event.key} (${event.partition})` };
}
