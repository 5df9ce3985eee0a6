import type { Context } from '../../../connectors/context.js';
import type { Feed } from '../../../connectors/feeds/feed.js';
import { parseEndpoint } from '../../../connectors/http.js';
import { Courier } from '../../../connectors/sinks/courier.js';
import { openJournal, receiverTypes } from '../../../connectors/sinks/index.js';
import type { Entry, Journal } from '../../../connectors/sinks/journal.js';
import { jsonLine } from '../../../connectors/sinks/json-lines.js';
import type { Sink } from '../../../connectors/sinks/sink.js';
import type { Progress } from '../../../connectors/state/checkpoint.js';
import type { Enclosures } from '../../../connectors/state/store.js';
import type { AlertEvent, MonitorEvent } from '../../monitor/events.js';
import { plural } from '../display/format.js';
import { describeAlert } from '../display/sentences.js';
import type { Settings } from '../settings.js';
import { sinksOf } from './destinations.js';

type Kinds = readonly AlertEvent['kind'][];

/** What is worth waking someone for. */
const PAGING_KINDS: Kinds = ['change', 'data-quality'];
const PATIENCE_MILLISECONDS = 5000;

/** What a lane has to send. */
export interface Parcel {
  readonly events: readonly MonitorEvent[];
  readonly deadLetters: readonly Entry[];
}

/** Puts on record what is about to be written, along with the messages that can share its transaction. */
export type Commit = (
  owed: Pick<Progress, 'unwritten' | 'undelivered'>,
  messages: Enclosures['messages'],
) => Promise<void>;

/** The one place where events fan out: to files and topics, to HTTP receivers, and to sinks in this process. */
export class Outputs {
  private readonly journals: { journal: Journal; entriesOf(parcel: Parcel): readonly Entry[] }[] = [];
  /** By type and position, not by address, so that correcting an address delivers what was waiting. */
  private readonly receivers = new Map<string, { courier: Courier; kinds: Kinds }>();
  private cluster: string | undefined;

  constructor(
    private readonly sinks: readonly Sink[],
    private readonly context: Context,
  ) {}

  get couriers(): Courier[] {
    return [...this.receivers.values()].map(({ courier }) => courier);
  }

  async open(settings: Settings, feed: Feed, isDurable: boolean): Promise<void> {
    const { context } = this;
    const sinks = sinksOf(settings);
    this.cluster = feed.cluster;
    for (const [index, { type, to, authorization, kinds = PAGING_KINDS }] of sinks.entries()) {
      if (type === 'out') continue;
      const receiver = receiverTypes[type];
      const { url, headers } = parseEndpoint(to, type, context.environment, authorization);
      const bodyOf = (alert: AlertEvent): unknown =>
        receiver.body({ alert, source: feed.name, sentence: describeAlert(alert) });
      const courier = new Courier(
        `${type} at ${url.host}`,
        { url: receiver.url?.(url) ?? url, headers },
        bodyOf,
        context.log,
      );
      const number = sinks.slice(0, index + 1).filter((sink) => sink.type === type).length;
      this.receivers.set(`${type} ${number}`, { courier, kinds });
    }
    for (const { to, kinds } of sinks.filter(({ type }) => type === 'out')) {
      const entriesOf = ({ events }: Parcel): Entry[] => (kinds ? alertsOf(events, kinds) : events).map(entryOf);
      this.journals.push({ journal: await openJournal(to, isDurable, context), entriesOf });
    }
    if (settings.deadLetter !== undefined) {
      const journal = await openJournal(settings.deadLetter, isDurable, context);
      this.journals.push({ journal, entriesOf: ({ deadLetters }) => deadLetters });
    }
  }

  /** The lines go on record before they are written, so that after a crash `recover` can finish the job. */
  async send(partition: number, parcel: Parcel, commit?: Commit): Promise<void> {
    for (const { courier, kinds } of this.receivers.values()) courier.add(partition, alertsOf(parcel.events, kinds));
    const unwritten: Record<string, Progress['unwritten'][string]> = {};
    const messages: Enclosures['messages'][number][] = [];
    const writes: (() => Promise<void>)[] = [];
    for (const output of this.journals) {
      const [{ journal }, entries] = [output, output.entriesOf(parcel)];
      if (entries.length === 0) continue;
      if (journal.topic && journal.topic.cluster === this.cluster)
        messages.push({ topic: journal.topic.name, entries });
      else {
        const mark = commit && (await journal.mark());
        if (mark) unwritten[journal.name] = { mark, entries };
        writes.push(() => journal.append(entries, mark));
      }
    }
    await commit?.({ unwritten, undelivered: this.undelivered(partition) }, messages);
    for (const write of writes) await write();
  }

  /** This comes after `send`, so that a file has every event that a closed pipe did not take. */
  async show(events: readonly MonitorEvent[]): Promise<void> {
    if (events.length > 0) for (const sink of this.sinks) await sink.write(events);
  }

  /** Sends what a checkpoint still owed. */
  async recover(partition: number, { unwritten, undelivered }: Progress): Promise<void> {
    const { log } = this.context;
    for (const [name, { entries, mark }] of Object.entries(unwritten)) {
      const journal = this.journals.find((output) => output.journal.name === name)?.journal;
      if (journal) await journal.complete(entries, mark);
      else log.warn(`${name} is no longer an output, and may lack its last ${plural(entries.length, 'line')}.`);
    }
    for (const [name, alerts] of Object.entries(undelivered)) {
      const courier = this.receivers.get(name)?.courier;
      if (courier) courier.add(partition, alerts);
      else log.warn(`Dropped ${plural(alerts.length, 'undelivered alert')} for ${name}, which is no longer a sink.`);
    }
  }

  undelivered(partition: number): Progress['undelivered'] {
    const queues = [...this.receivers].map(([name, { courier }]) => [name, courier.waitingFor(partition)] as const);
    return Object.fromEntries(queues.filter(([, alerts]) => alerts.length > 0));
  }

  /** Gives the receivers a last chance to take what is waiting. */
  async drain(): Promise<void> {
    await Promise.all(this.couriers.map((courier) => courier.close(PATIENCE_MILLISECONDS)));
  }

  async close(): Promise<void> {
    await this.drain();
    for (const { journal } of this.journals) await journal.close();
    for (const sink of this.sinks) await sink.close();
  }
}

function alertsOf(events: readonly MonitorEvent[], kinds: Kinds): AlertEvent[] {
  return events.filter((event): event is AlertEvent => event.type === 'alert' && kinds.includes(event.kind));
}

function entryOf(event: MonitorEvent): Entry {
  return { key: event.key ?? String(event.partition ?? ''), text: jsonLine(event) };
}
