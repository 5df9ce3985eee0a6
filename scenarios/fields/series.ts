import { halfway, round, type Scenario } from '../scenario.js';

export const drivers: Scenario = {
  name: 'drivers',
  summary: 'Price drives orders, and orders drive returns. Halfway, orders jump.',
  defaultRows: 4000,
  flags: '--config scenarios/fields/drivers.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0, last = { price: 0, orders: 0 }; row < rows; row++) {
      const means = [0.5 * last.price, (row < halfway(rows) ? 0 : 2) - 0.7 * last.price, 0.6 * last.orders];
      const [price, orders, returns] = means.map((mean) => round(mean + random.normal()));
      last = { price, orders };
      yield { price, orders, returns };
    }
  },
};

export const volatility: Scenario = {
  name: 'volatility',
  summary: 'Daily returns in per cent, whose log variance wanders. Halfway, they become four times as wide.',
  defaultRows: 3000,
  flags: '--config scenarios/fields/volatility.yaml',
  changeRows: (rows) => [halfway(rows)],
  *generate(random, rows) {
    for (let row = 0, level = 0; row < rows; row++) {
      level = 0.9 * level + 0.35 * random.normal();
      yield { return: round((row < halfway(rows) ? 0.2 : 0.8) * Math.exp(level / 2) * random.normal()) };
    }
  },
};
