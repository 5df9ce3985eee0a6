import { halfway, round, type Scenario } from '../scenario.js';

export const approvals: Scenario = {
  name: 'approvals',
  summary: 'A yes or no that depends on income and debt. Halfway, debt stops counting.',
  defaultRows: 4000,
  flags: '--config scenarios/fields/approvals.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) {
      const [income, debt] = [round(random.normal()), round(random.normal())];
      const margin = 0.3 + income - (row < halfway(rows) ? 1.5 : 0) * debt;
      yield { income, debt, approved: Number(margin + random.normal() > 0) };
    }
  },
};

export const claims: Scenario = {
  name: 'claims',
  summary: 'Counts in proportion to the years insured, which fall with age. Halfway, they rise by three quarters.',
  defaultRows: 4000,
  flags: '--config scenarios/fields/claims.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0; row < rows; row++) {
      const [age, years] = [round(random.normal()), round(0.5 + 2 * random.uniform())];
      yield {
        age,
        years,
        claims: random.poisson(years * Math.exp(0.7 - 0.5 * age) * (row < halfway(rows) ? 1 : 1.75)),
      };
    }
  },
};
