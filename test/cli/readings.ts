import { Random } from '../../src/numerics/random.js';

/** The cheapest model, with frequent events. */
export const CHEAP = 'models: [{ type: gaussian }]\nbatchSize: 50\n';

/** Sensors that take turns, each of which steps up or down by four standard deviations every `stretch` of its rows. */
export function readings(rows: number, sensors = 1, stretch = 300) {
  const random = new Random(7);
  return Array.from({ length: rows }, (_, row) => {
    const level = 4 * (Math.floor(row / sensors / stretch) % 2);
    return { sensor: `s${row % sensors}`, value: Number((level + random.normal()).toFixed(3)) };
  });
}

export const asLines = (records: readonly unknown[]) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
export const linesOf = (text: string) => text.split('\n').filter(Boolean);

/** Lines of events by partition and key, within which their order is promised. */
export function byStream(lines: readonly string[]) {
  const streams: Record<string, string[]> = {};
  for (const line of lines) {
    const { partition, key } = JSON.parse(line);
    (streams[`${partition} ${key}`] ??= []).push(line);
  }
  return streams;
}
