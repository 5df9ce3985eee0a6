import { defer, EMPTY, exhaustMap, lastValueFrom, repeat, retry, share, Subject, takeWhile, timeout } from 'rxjs';
import type { AlertEvent } from '../../src/monitor/events.js';
import { quote } from '../../src/records/text.js';
import type { Logger } from '../context.js';
import { type Endpoint, request } from '../http.js';
import { backOffDelay, sleep } from '../sleep.js';
import { reasonOf } from '../system-errors.js';

/** The queue is part of every checkpoint, so it cannot grow for ever. */
const MOST_WAITING = 1000;
const SHORTEST_WAIT = 250;
const LONGEST_BACK_OFF = 30_000;
const LONGEST_RETRY_AFTER = 3_600_000;
/** These say that the alert itself is unwelcome, so sending it again would only hold up the rest. */
const REFUSALS = [400, 413, 422];

/** A failed attempt. `wait` is what the receiver asked for, in milliseconds. */
type Failure = Error & { readonly wait?: number };

/** Posts alerts to one receiver in order, in the background, until each is taken. */
export class RetryQueue {
  /** Attempts that failed. */
  failures = 0;
  private queue: { readonly partition: number; readonly alert: AlertEvent }[] = [];
  private isFailing = false;
  private readonly added = new Subject<void>();
  private readonly closing = new AbortController();
  private readonly stop = new AbortController();
  /** Emits whenever an alert has left the queue. */
  private readonly posted = this.added.pipe(
    exhaustMap(() =>
      defer(() => this.postFirst()).pipe(
        retry({ delay: (failure: Failure, attempts) => this.waitAfter(failure, attempts) }),
        repeat(),
        takeWhile(() => this.waiting > 0, true),
      ),
    ),
    share(),
  );
  private readonly subscription = this.posted.subscribe();

  constructor(
    /** What messages call the receiver. */
    readonly name: string,
    private readonly endpoint: Endpoint,
    private readonly bodyOf: (alert: AlertEvent) => unknown,
    private readonly log: Logger,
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
    if (alerts.length > 0) this.added.next();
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
    const rest = this.posted.pipe(
      takeWhile(() => this.waiting > 0),
      timeout({ each: patience, with: () => EMPTY }),
    );
    if (this.waiting > 0 && !this.subscription.closed) await lastValueFrom(rest, { defaultValue: undefined });
    this.subscription.unsubscribe();
    this.stop.abort();
  }

  private async postFirst(): Promise<void> {
    const item = this.queue.at(0);
    if (!item) return;
    const { status, headers } = await request(this.endpoint, this.stop.signal, this.bodyOf(item.alert));
    if (REFUSALS.includes(status)) this.giveUp(item.alert, `it answered ${status}`);
    else if (status >= 300)
      throw Object.assign(new Error(`it answered ${status}`), { wait: retryAfter(headers.get('retry-after')) });
    if (this.isFailing) this.log.info(`Delivering to ${this.name} again.`);
    this.isFailing = false;
    if (this.queue[0] === item) this.queue.shift();
  }

  /** On closing, a long back-off gives way to a few last attempts. What the receiver asked for still holds. */
  private waitAfter(failure: Failure, attempts: number): Promise<unknown> {
    this.failures++;
    this.isFailing = true;
    if (attempts % 40 === 1) this.log.warn(`Cannot deliver to ${this.name}: ${reasonOf(failure)}. Trying again.`);
    const backOff = sleep(backOffDelay(attempts - 1, LONGEST_BACK_OFF), this.closing.signal);
    return Promise.all([backOff, sleep(Math.max(failure.wait ?? 0, SHORTEST_WAIT), this.stop.signal)]);
  }

  private giveUp({ id }: AlertEvent, reason: string): void {
    this.log.warn(`The alert ${quote(id)} will not be delivered to ${this.name}: ${reason}.`);
  }
}

/** The header gives seconds or a date. */
export function retryAfter(header: string | null, now = Date.now()): number {
  const wait = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - now;
  return wait > 0 ? Math.min(wait, LONGEST_RETRY_AFTER) : 0;
}
