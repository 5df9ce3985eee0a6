import { halfway, round, type Scenario } from '../scenario.js';

const START = Date.UTC(2024, 2, 1, 12);

export const latency: Scenario = {
  name: 'latency',
  summary: "A web service's metrics, a row a second; latency rises from 120 to 150 ms",
  defaultRows: 10_000,
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) {
      const typical = row < halfway(rows) ? 120 : 150;
      yield {
        time: new Date(START + row * 1000).toISOString().replace('.000', ''),
        latency: round(typical + 20 * random.normal(), 1),
        requests: random.poisson(200),
        cpu: round(45 + 5 * random.normal(), 1),
      };
    }
  },
};
