import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder that lasts as long as the test. Returns a function that gives a path in it, and writes it if given content. */
export function temporaryFolder(whenDone = onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'evmon-'));
  whenDone(() => rmSync(folder, { recursive: true, force: true }));
  return (name: string, content?: string | Buffer) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}
