import { Worker } from 'node:worker_threads';
import { reasonOf } from '../../../connectors/system-errors.js';
import type { Service, ThreadOptions } from './service.js';

interface Thread {
  readonly worker: Worker;
  /** Its calls that await an answer, in order. */
  readonly pending: { resolve(answer: unknown): void; reject(error: Error): void }[];
}

/** The threads of `--workers`. Each starts when it is first asked something, and if one dies all work fails. */
export class Pool {
  private readonly threads = new Map<number, Thread>();
  private failure: Error | undefined;
  private turns = 0;
  private partitions = 0;

  constructor(
    private readonly size: number,
    private readonly entry: URL,
    private readonly options: ThreadOptions,
  ) {}

  /** The thread for a new stream. Taking turns spreads a few streams evenly, which a hash would not. */
  assign(): number {
    return this.turns++ % this.size;
  }

  /** A number by which the threads know a new partition. */
  nextId(): number {
    return this.partitions++;
  }

  call<Name extends keyof Service>(
    index: number,
    name: Name,
    ...parameters: Parameters<Service[Name]>
  ): Promise<ReturnType<Service[Name]>> {
    return new Promise((resolve, reject) => {
      this.check();
      const { worker, pending } = this.threads.get(index) ?? this.start(index);
      worker.postMessage([name, ...parameters]);
      pending.push({ resolve, reject });
      worker.ref();
    });
  }

  /** Throws if a thread has died. */
  check(): void {
    if (this.failure) throw this.failure;
  }

  async close(): Promise<void> {
    this.fail(new Error('The worker threads have been stopped.'));
    await Promise.all(Array.from(this.threads.values(), ({ worker }) => worker.terminate()));
  }

  private start(index: number): Thread {
    const thread: Thread = { worker: new Worker(this.entry, { workerData: this.options }), pending: [] };
    const { worker, pending } = thread;
    const die = (reason: string, cause?: unknown): void => {
      const error = new Error(`A worker thread died: ${reason.replace(/\.$/, '')}.`, { cause });
      if (cause instanceof Error) error.stack += `\nCaused by ${cause.stack}`;
      this.fail(error);
    };
    worker.on('message', (answer: unknown) => {
      pending.shift()?.resolve(answer);
      // Only a thread with a call pending may keep the process alive.
      if (pending.length === 0 && !this.failure) worker.unref();
    });
    worker.on('error', (error) => die(reasonOf(error), error));
    worker.on('messageerror', (error) => die(reasonOf(error), error));
    worker.on('exit', (code) => die(`it exited with code ${code}`));
    this.threads.set(index, thread);
    return thread;
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const { pending } of this.threads.values())
      for (const caller of pending.splice(0)) caller.reject(this.failure);
  }
}
