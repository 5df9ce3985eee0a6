import { randomUUID } from 'node:crypto';
import { readFile, rm, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { codeOf } from '../system-errors.js';

const STALE_MILLISECONDS = 15_000;
const RENEW_MILLISECONDS = 1000;

export interface Lock {
  /** Throws if another process has taken the folder, as it may from one that was frozen. */
  check(): Promise<void>;
  release(): Promise<void>;
}

/** Takes a folder for this process alone. A dead holder's lock is taken at once on its own host, else when stale. */
export async function lockFolder(folder: string): Promise<Lock> {
  const [lockfilePath, ownerPath] = [join(folder, 'lock'), join(folder, 'owner')];
  const readOwner = (): Promise<string> => readFile(ownerPath, 'utf8').catch(() => '');
  const former = await readOwner();
  if (hasDied(former))
    await Promise.all([ownerPath, lockfilePath].map((path) => rm(path, { recursive: true, force: true })));

  // `check` decides who holds the folder: a renewal that was merely late must not end the run.
  const options = { lockfilePath, stale: STALE_MILLISECONDS, update: RENEW_MILLISECONDS, onCompromised() {} };
  const renewals = new Set<number>();
  let release: (() => Promise<void>) | undefined;
  while (!(release = await lock(folder, options).catch(unlessHeld))) {
    const renewed = (await stat(lockfilePath).catch(() => undefined))?.mtimeMs;
    if (renewed !== undefined && renewals.add(renewed).size > 1) {
      const [pid, host] = (await readOwner()).split(' ');
      throw new Error(`${folder} is in use by process ${pid} on ${host}. Stop it, or give another --state folder.`);
    }
    await setTimeout(100);
  }

  const owner = `${process.pid} ${hostname()} ${randomUUID()}\n`;
  await writeFile(ownerPath, owner);
  return {
    async check() {
      if ((await readOwner()) !== owner)
        throw new Error(`Another process has taken over ${folder}, or it was removed.`);
    },
    async release() {
      if ((await readOwner()) !== owner) return;
      await rm(ownerPath);
      await release().catch(() => {});
    },
  };
}

function unlessHeld(error: unknown): undefined {
  if (codeOf(error) !== 'ELOCKED') throw error;
}

function hasDied(owner: string): boolean {
  const [pid, host] = owner.split(' ');
  try {
    // Signal 0 only asks whether the process exists.
    return host === hostname() && !process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}
