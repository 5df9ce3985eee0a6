/** In seconds. Processor time counts every thread, so it is what one core would take. */
export interface Time {
  readonly wall: number;
  readonly processor: number;
}

/** How often a short run is repeated. The median leaves out the first run's just-in-time compiling. */
export const REPEATS = 3;

export function timed<Result extends object>(work: () => Result): Result & { time: Time } {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const result = work();
  const { user, system } = process.cpuUsage(usage);
  return { ...result, time: { wall: (performance.now() - started) / 1000, processor: (user + system) / 1e6 } };
}

export function medianRun<Run extends { time: Time }>(runs: readonly Run[]): Run {
  return [...runs].sort((a, b) => a.time.processor - b.time.processor)[runs.length >> 1];
}

export const rounded = (value: number): string => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

export function seconds({ wall, processor }: Time): string {
  return rounded(processor) + (Math.abs(wall - processor) > 0.1 * processor ? ` (wall ${rounded(wall)})` : '');
}
