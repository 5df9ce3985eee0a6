import { setTimeout } from 'node:timers/promises';

/** Far more than anything needs, even on a busy machine. It only turns a hang into a message. */
const PATIENCE_MILLISECONDS = 110_000;

export async function until(condition: () => unknown, explain = () => ''): Promise<void> {
  const start = performance.now();
  while (!(await condition())) {
    if (performance.now() - start > PATIENCE_MILLISECONDS) throw new Error(`Gave up waiting. ${explain()}`);
    await setTimeout(10);
  }
}
