import type { AlertEvent, MonitorEvent } from '../../src/monitor/events.js';
import { plural } from '../../src/records/format.js';
import type { Partition, SourceBatch } from '../partitions.js';
import type { Progress } from '../state/checkpoint.js';
import type { Attachments } from '../state/store.js';
import type { Entry, Journal } from './journal.js';
import { jsonLine } from './json-lines.js';
import type { RetryQueue } from './retry-queue.js';
import type { Sink } from './sink.js';

type Kinds = readonly AlertEvent['kind'][];

const PATIENCE_MILLISECONDS = 5000;

/** What a partition has to send. */
export interface Outbox {
  readonly events: readonly MonitorEvent[];
  readonly deadLetters: readonly Entry[];
}

/** Saves what is about to be written, along with the messages that can share its transaction. */
export type Commit = (
  unsent: Pick<Progress, 'unwritten' | 'undelivered'>,
  messages: Attachments['messages'],
) => Promise<void>;

/** The one place where events fan out: to files and topics, to HTTP receivers, and to sinks in this process. */
export class Outputs {
  /** Without `kinds`, one takes every event. */
  readonly journals: { readonly journal: Journal; readonly kinds?: Kinds | 'dead letters' }[] = [];
  /** By type and position, not by address, so that correcting an address delivers what was waiting. */
  readonly receivers = new Map<string, { readonly queue: RetryQueue; readonly kinds: Kinds }>();

  /** @param deadLettersOf Given if a journal takes dead letters. */
  constructor(
    private readonly sinks: readonly Sink[] = [],
    readonly deadLettersOf: (batch: SourceBatch) => Entry[] = () => [],
  ) {}

  get queues(): RetryQueue[] {
    return Array.from(this.receivers.values(), ({ queue }) => queue);
  }

  /** The lines are committed before they are written, so that after a crash `recover` can finish the job. */
  async send({ index, source }: Partition, { events, deadLetters }: Outbox, commit?: Commit): Promise<void> {
    for (const { queue, kinds } of this.receivers.values()) queue.add(index, alertsOf(events, kinds));
    const unwritten: Record<string, Progress['unwritten'][string]> = {};
    const messages: Attachments['messages'][number][] = [];
    const writes: (() => Promise<void>)[] = [];
    for (const { journal, kinds } of this.journals) {
      const entries = kinds === 'dead letters' ? deadLetters : (kinds ? alertsOf(events, kinds) : events).map(entryOf);
      if (entries.length === 0) continue;
      if (journal.topic && journal.topic.cluster === source?.cluster)
        messages.push({ topic: journal.topic.name, entries });
      else {
        const mark = commit && (await journal.mark());
        if (mark) unwritten[journal.name] = { mark, entries };
        writes.push(() => journal.append(entries, mark));
      }
    }
    const waiting = [...this.receivers].map(([name, { queue }]) => [name, queue.waitingFor(index)] as const);
    const undelivered = Object.fromEntries(waiting.filter(([, alerts]) => alerts.length > 0));
    await commit?.({ unwritten, undelivered }, messages);
    for (const write of writes) await write();
  }

  /** This comes after `send`, so that a file has every event that a closed pipe did not take. */
  async show(events: readonly MonitorEvent[]): Promise<void> {
    if (events.length > 0) for (const sink of this.sinks) await sink.write(events);
  }

  /** Sends what a partition's checkpoint lists as unsent. */
  async recover({ index, source }: Partition, { unwritten, undelivered }: Progress): Promise<void> {
    const log = source?.context.log;
    for (const [name, { entries, mark }] of Object.entries(unwritten)) {
      const journal = this.journals.find((output) => output.journal.name === name)?.journal;
      if (journal) await journal.complete(entries, mark);
      else log?.warn(`${name} is no longer an output, and may lack its last ${plural(entries.length, 'line')}.`);
    }
    for (const [name, alerts] of Object.entries(undelivered)) {
      const queue = this.receivers.get(name)?.queue;
      if (queue) queue.add(index, alerts);
      else log?.warn(`Dropped ${plural(alerts.length, 'undelivered alert')} for ${name}, which is no longer a sink.`);
    }
  }

  /** Gives the receivers a last chance to take what is waiting. */
  async drain(): Promise<void> {
    await Promise.all(this.queues.map((queue) => queue.close(PATIENCE_MILLISECONDS)));
  }

  async close(): Promise<void> {
    await this.drain();
    for (const { journal } of this.journals) await journal.close();
    for (const sink of this.sinks) await sink.close?.();
  }
}

function alertsOf(events: readonly MonitorEvent[], kinds: Kinds): AlertEvent[] {
  return events.filter((event): event is AlertEvent => event.type === 'alert' && kinds.includes(event.kind));
}

function entryOf(event: MonitorEvent): Entry {
  return { key: event.key ?? String(event.partition ?? ''), text: jsonLine(event) };
}
