import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { until } from '../cli/until.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Compiles the command into a folder of its own, and returns a function that starts it as a process. */
export function useCommand() {
  const folder = mkdtempSync(join(tmpdir(), 'evmon-build-'));
  beforeAll(async () => {
    const entryPoints = ['src', 'connectors', 'scenarios'].map((part) => `${part}/**/*.ts`);
    await build({ absWorkingDir: root, entryPoints, outdir: join(folder, 'dist'), target: 'node20', format: 'esm' });
    copyFileSync(join(root, 'package.json'), join(folder, 'package.json'));
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  const startNode = (args: string[], env: Record<string, string> = {}) => {
    const child = spawn(process.execPath, args, {
      env: { ...process.env, NODE_ENV: '', ...env },
    });
    const written = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (chunk) => (written[name] += chunk));
    let hasEnded = false;
    const ended = once(child, 'close').then(([code]) => ((hasEnded = true), { code, ...written }));
    const stop = (signal: NodeJS.Signals) => (child.kill(signal), ended);
    onTestFinished(async () => void (await stop('SIGKILL')));
    /** Waits for a condition, but not for a process that has died. */
    const reaches = (condition: () => unknown) =>
      until(
        async () => {
          const wasOver = hasEnded;
          if (await condition()) return true;
          if (wasOver) throw new Error(`The command ended early:\n${written.stderr}`);
          return false;
        },
        () => written.stderr,
      );
    const logs = (text: string | RegExp) =>
      reaches(() => (typeof text === 'string' ? written.stderr.includes(text) : text.test(written.stderr)));
    return { child, written, ended, stop, reaches, logs };
  };
  const start = (args: string[], env?: Record<string, string>) =>
    startNode([join(folder, 'dist/src/cli/main.js'), ...args], env);
  /** Starts a program that imports the package by its name. */
  const program = (code: string) => {
    writeFileSync(join(folder, 'program.js'), code);
    return startNode([join(folder, 'program.js')]);
  };
  return Object.assign(start, { program });
}
