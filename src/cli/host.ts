import type { Readable, Writable } from 'node:stream';

export type Screen = Writable & { readonly isTTY?: boolean; readonly columns?: number };

/** All that a command takes from its process, so that a test can stand in for it. */
export interface Host {
  readonly stdin: Readable & { readonly isTTY?: boolean };
  readonly stdout: Screen;
  readonly stderr: Screen;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** The compiled `worker.ts`. */
  readonly workerEntry: URL;
  /** Takes charge of Ctrl-C and SIGTERM, which then abort the signal and end the process only the second time. */
  interruption(): AbortSignal;
}

export const ExitCode = { success: 0, failure: 1, usage: 2, alert: 3 } as const;
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];
