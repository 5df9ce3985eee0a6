import { halfway, round, type Scenario } from '../scenario.js';

const SENSORS = [
  { sensor: 'north', before: 18, after: 18 },
  { sensor: 'east', before: 21, after: 22 },
  { sensor: 'south', before: 25, after: 25 },
  { sensor: 'west', before: 20, after: 20 },
];

const changeRow = (rows: number): number => halfway(rows / SENSORS.length);

export const keyed: Scenario = {
  name: 'keyed',
  summary: 'Four thermometers take turns; only "east" warms, by a degree',
  defaultRows: 12_000,
  flags: '--key sensor',
  changeRows: (rows) => [changeRow(rows)],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) {
      const { sensor, before, after } = SENSORS[row % SENSORS.length];
      const level = Math.floor(row / SENSORS.length) < changeRow(rows) ? before : after;
      yield { sensor, temperature: round(level + 0.5 * random.normal(), 2) };
    }
  },
};
