import { halfway, round, type Scenario } from '../scenario.js';

const ROWS_PER_GROUP = 5;

export const farms: Scenario = {
  name: 'farms',
  summary:
    'Five harvests from each farm, which falls short of the frontier by its own margin. Halfway, the frontier drops.',
  defaultRows: 2000,
  flags: '--config scenarios/fields/farms.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0, shortfall = 0; row < rows; row++) {
      if (row % ROWS_PER_GROUP === 0) shortfall = 0.3 * random.gamma(1);
      const [land, labour] = [round(random.normal()), round(random.normal())];
      const frontier = (row < halfway(rows) ? 2 : 1) + 0.6 * land + 0.3 * labour;
      yield {
        farm: Math.floor(row / ROWS_PER_GROUP),
        land,
        labour,
        harvest: round(frontier - shortfall + 0.2 * random.normal()),
      };
    }
  },
};

export const visits: Scenario = {
  name: 'visits',
  summary: 'Five counts from each patient, who has a rate of their own. Halfway, all the rates quadruple.',
  defaultRows: 2000,
  flags: '--config scenarios/fields/visits.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0, own = 0; row < rows; row++) {
      if (row % ROWS_PER_GROUP === 0) own = 0.5 * random.normal();
      const dose = round(random.normal());
      const mean = Math.exp(1 + own - 0.3 * dose) * (row < halfway(rows) ? 1 : 4);
      yield { patient: Math.floor(row / ROWS_PER_GROUP), dose, visits: random.poisson(mean) };
    }
  },
};
