import type { Host, Screen } from '../host.js';

type Paint = (text: string) => string;

export type Style = Readonly<Record<'bold' | 'dim' | 'red' | 'yellow' | 'cyan', Paint>>;

/** Colours on a terminal, unless NO_COLOR says not to. */
export function styleFor(screen: Screen, env: Host['env']): Style {
  const paint = (code: number): Paint =>
    isInteractive(screen, env) && !env.NO_COLOR ? (text) => `\u001b[${code}m${text}\u001b[0m` : (text) => text;
  return { bold: paint(1), dim: paint(2), red: paint(31), yellow: paint(33), cyan: paint(36) };
}

export function isInteractive(screen: Screen, env: Host['env']): boolean {
  return screen.isTTY === true && env.TERM !== 'dumb';
}
