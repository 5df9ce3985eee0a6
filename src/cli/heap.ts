const LARGE_PROCESS_BYTES = 384 * 2 ** 20;
const POLL_MILLISECONDS = 250;

/**
 * V8 lets a heap grow to four times its live data between collections, which with thousands of keys is gigabytes of
 * garbage. This has it collect sooner once the process is large. Doing so from the start would slow a small run.
 */
export function restrainHeap(): void {
  const timer = setInterval(() => {
    if (process.memoryUsage.rss() < LARGE_PROCESS_BYTES) return;
    clearInterval(timer);
    void import('node:v8').then(({ setFlagsFromString }) => setFlagsFromString('--heap-growing-percent=15'));
  }, POLL_MILLISECONDS).unref();
}
