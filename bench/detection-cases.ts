import { type Scenario, scenarios } from '../scenarios/index.js';
import { type AlertEvent, Monitor, type MonitorEvent, type MonitorOptions } from '../src/index.js';
import { Random } from '../src/numerics/random.js';

export function scenarioNamed(name: string): Scenario {
  const scenario = scenarios.find((each) => each.name === name);
  if (!scenario) throw new Error(`no scenario is called ${name}`);
  return scenario;
}

/** The alerts on a scenario of `rows` rows, of which only the first `read` are read. */
export function alertsOf(
  scenario: Scenario,
  seed: number,
  rows: number,
  options: MonitorOptions = {},
  read = rows,
): AlertEvent[] {
  const monitor = new Monitor({ seed, target: /--target (\w+)/.exec(scenario.flags ?? '')?.[1], ...options });
  const alerts: AlertEvent[] = [];
  const keep = (events: MonitorEvent[]): number => alerts.push(...events.filter((event) => event.type === 'alert'));
  let [records, left] = [[] as object[], read];
  for (const record of scenario.generate(new Random(`${scenario.name} ${seed}`), rows)) {
    records.push(record);
    if (--left === 0) break;
    if (records.length < 2048) continue;
    keep(monitor.push(records));
    records = [];
  }
  keep([...monitor.push(records), ...monitor.finish()]);
  return alerts;
}

/** The delay of Shiryaev–Roberts when it is told both distributions: a standard normal, then the one given. */
export function oracleDelay(mean: number, deviation: number, threshold: number, seed: number): number {
  const random = new Random(`oracle ${seed}`);
  let statistic = 0;
  for (let row = -5000; ; row++) {
    const value = row < 0 ? random.normal() : mean + deviation * random.normal();
    statistic = ((statistic + 1) * Math.exp(0.5 * (value ** 2 - ((value - mean) / deviation) ** 2))) / deviation;
    if (statistic > threshold && row >= 0) return row;
  }
}
