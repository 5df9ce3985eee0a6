import type { Random } from '../../src/numerics/random.js';
import { halfway, type Scenario, type ScenarioRecord } from '../scenario.js';

/** Makes a stream's row-by-row generator, which may keep state. A bare number is the column `value`. */
export type Process = (random: Random) => (row: number, changeRow: number) => ScenarioRecord | number | null;

function scenarioOf(name: string, summary: string, process: Process, changeRows: Scenario['changeRows']): Scenario {
  return {
    name,
    summary,
    defaultRows: 10_000,
    changeRows,
    *generate(random, rows) {
      const next = process(random);
      for (let row = 0; row < rows; row++) {
        const made = next(row, halfway(rows));
        yield typeof made === 'number' || made === null ? { value: made } : made;
      }
    },
  };
}

export function unchanging(name: string, summary: string, process: Process): Scenario {
  return scenarioOf(name, summary, process, () => []);
}

/** Changes halfway, and again each of `later` rows after that. */
export function changing(name: string, summary: string, process: Process, later: number[] = []): Scenario {
  return scenarioOf(name, summary, process, (rows) =>
    [0, ...later].map((gap) => halfway(rows) + gap).filter((row) => row < rows),
  );
}

/** AR(1) with unit innovations, started from its stationary distribution. */
export function autoregression(correlation: number, random: Random): () => number {
  let value = random.normal() / Math.sqrt(1 - correlation ** 2);
  return () => (value = correlation * value + random.normal());
}
