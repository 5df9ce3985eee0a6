import { setTimeout } from 'node:timers/promises';
import type { AlertEvent } from '../../src/monitor/events.js';
import { quote } from '../../src/records/text.js';
import { type Endpoint, request } from '../http.js';
import { backOff, sleep } from '../sleep.js';
import { reasonOf } from '../system-errors.js';

/** The queue is part of every checkpoint, so it cannot grow for ever. */
const MOST_WAITING = 1000;
const SHORTEST_WAIT = 250;
const LONGEST_BACK_OFF = 30_000;
const LONGEST_RETRY_AFTER = 3_600_000;
/** These say that the alert itself is unwelcome, so sending it again would only hold up the rest. */
const REFUSALS = [400, 413, 422];

/** Posts alerts to one receiver in order, in the background, until each is taken. */
export class Courier {
  /** Attempts that failed. */
  failures = 0;
  /** Alerts that were given up. */
  dropped = 0;
  private queue: { readonly partition: number; readonly alert: AlertEvent }[] = [];
  private delivered = 0;
  private isSending = false;
  private readonly closing = new AbortController();
  private readonly stop = new AbortController();

  constructor(
    /** What messages call the receiver. */
    readonly name: string,
    private readonly endpoint: Endpoint,
    private readonly bodyOf: (alert: AlertEvent) => unknown,
    private readonly log: { info(message: string): void; warn(message: string): void },
  ) {}

  get waiting(): number {
    return this.queue.length;
  }

  add(partition: number, alerts: readonly AlertEvent[]): void {
    for (const alert of alerts) {
      if (this.queue.push({ partition, alert }) <= MOST_WAITING) continue;
      // The first may be on its way.
      this.giveUp(this.queue.splice(1, 1)[0].alert, `more than ${MOST_WAITING} are waiting`);
    }
    if (!this.isSending) void this.sendAll();
  }

  waitingFor(partition: number): AlertEvent[] {
    return this.queue.filter((item) => item.partition === partition).map(({ alert }) => alert);
  }

  /** Leaves a partition's alerts to whoever reads its checkpoint next. */
  forget(partition: number): void {
    this.queue = this.queue.filter((item) => item.partition !== partition);
  }

  /** Goes on while alerts are being taken, and stops once none has been for `patience` milliseconds. */
  async close(patience: number): Promise<void> {
    this.closing.abort();
    for (let idle = 0, seen = this.delivered; this.isSending && idle < patience; seen = this.delivered) {
      await setTimeout(20);
      idle = seen === this.delivered ? idle + 20 : 0;
    }
    this.stop.abort();
  }

  private async sendAll(): Promise<void> {
    this.isSending = true;
    for (let attempts = 0; this.queue.length > 0 && !this.stop.signal.aborted;) {
      const [item] = this.queue;
      const failure = await this.send(item.alert);
      if (this.stop.signal.aborted) break;
      if (failure) {
        this.failures++;
        if (attempts % 40 === 0) this.log.warn(`Cannot deliver to ${this.name}: ${failure.reason}. Trying again.`);
        // On closing, a long back-off gives way to a few last attempts. What the receiver asked for still holds.
        await Promise.all([
          sleep(backOff(attempts++, LONGEST_BACK_OFF), this.closing.signal),
          sleep(Math.max(failure.wait, SHORTEST_WAIT), this.stop.signal),
        ]);
      } else {
        if (attempts > 0) this.log.info(`Delivering to ${this.name} again.`);
        if (this.queue[0] === item) this.queue.shift();
        this.delivered++;
        attempts = 0;
      }
    }
    this.isSending = false;
  }

  /** Resolves to nothing if the alert is done with. */
  private async send(alert: AlertEvent): Promise<{ reason: string; wait: number } | undefined> {
    try {
      const { status, headers } = await request(this.endpoint, this.stop.signal, this.bodyOf(alert));
      if (REFUSALS.includes(status)) this.giveUp(alert, `it answered ${status}`);
      else if (status >= 300) return { reason: `it answered ${status}`, wait: retryAfter(headers.get('retry-after')) };
      return undefined;
    } catch (error) {
      return { reason: reasonOf(error), wait: 0 };
    }
  }

  private giveUp({ id }: AlertEvent, reason: string): void {
    this.dropped++;
    this.log.warn(`The alert ${quote(id)} will not be delivered to ${this.name}: ${reason}.`);
  }
}

/** The header gives seconds or a date. */
export function retryAfter(header: string | null, now = Date.now()): number {
  const wait = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - now;
  return wait > 0 ? Math.min(wait, LONGEST_RETRY_AFTER) : 0;
}
