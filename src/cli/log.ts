import { pino, type Logger } from 'pino';
import { escapeControls } from '../records/text.js';
import type { StatusLine } from './display/status-line.js';

export type Log = Pick<Logger, 'info' | 'warn'>;

/** A pino log on standard error: its JSON for programs, or just the messages for people. */
export function createLog(status: StatusLine, asJson: boolean): Log {
  const write = (entry: string): void =>
    status.writeAbove(`${escapeControls(asJson ? entry.trimEnd() : messageOf(entry))}\n`);
  return pino({ base: null, formatters: { level: (level) => ({ level }) } }, { write });
}

function messageOf(entry: string): string {
  const { level, msg } = JSON.parse(entry) as { level: string; msg: string };
  return level === 'warn' ? `warning: ${msg}` : msg;
}
