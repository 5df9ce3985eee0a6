import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ConfigurationError } from '../../src/errors.js';
import { codeOf, reasonOf } from '../system-errors.js';
import type { Slot, Store } from './store.js';

/** A locked folder with two files for each partition. */
export interface StateFolder {
  storeFor(partition: number): Store;
  close(): Promise<void>;
}

export async function openStateFolder(folder: string): Promise<StateFolder> {
  await mkdir(folder, { recursive: true }).catch((error: unknown) => {
    throw new ConfigurationError(`state: cannot make the folder ${folder}: ${reasonOf(error)}.`);
  });
  const lock = await (await import('./lock.js')).lockFolder(folder);
  return {
    storeFor(partition) {
      const pathOf = (slot: Slot): string => join(folder, `${partition}.${slot}`);
      return {
        name: folder,
        remedy: 'give a new --state folder to start afresh',
        load: async () => ({ state: await readIfAny(pathOf('state')), progress: await readIfAny(pathOf('progress')) }),
        async save(slot, bytes) {
          await lock.check();
          await replaceFile(pathOf(slot), bytes).catch((error: unknown) => {
            throw new Error(`Cannot write ${pathOf(slot)}: ${reasonOf(error)}.`, { cause: error });
          });
        },
      };
    },
    close: () => lock.release(),
  };
}

function readIfAny(path: string): Promise<Buffer | undefined> {
  return readFile(path).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new Error(`Cannot read ${path}: ${reasonOf(error)}.`, { cause: error });
  });
}

/** After a crash or a power cut, the file has all of its old content or all of the new. */
async function replaceFile(path: string, bytes: Buffer): Promise<void> {
  // The state holds recent rows, which are no more public than the stream.
  const file = await open(`${path}.new`, 'w', 0o600);
  try {
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(`${path}.new`, path);
  if (process.platform === 'win32') return;
  const folder = await open(dirname(path));
  await folder.sync().finally(() => folder.close());
}
