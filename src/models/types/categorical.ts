import { ConfigurationError } from '../../errors.js';
import { quote } from '../../records/text.js';
import { pointMass } from '../component.js';
import { type ColumnProfile, type ModelContext, numeric } from '../context.js';
import { type ExactForm, type Factor, modelType } from '../model.js';
import { shareInterval } from '../parts/intervals.js';
import { positive } from '../parts/priors.js';

export interface Counts {
  /** By category code. */
  readonly counts: number[];
  total: number;
}

/** The Chinese restaurant process: a category recurs in proportion to its count, and a new one is never impossible. */
function exactCategorical(label: (code: number) => string, concentration: number): ExactForm<Counts> {
  const seen = ({ counts }: Counts): number[] => [...counts.keys()].filter((code) => counts[code] > 0);
  return {
    start: () => ({ counts: [], total: 0 }),
    absorb(state, [codes], { logDensity, location }) {
      const { counts } = state;
      for (let row = 0; row < codes.length; row++) {
        const code = codes[row];
        if (Number.isNaN(code)) continue;
        while (counts.length <= code) counts.push(0);
        const whole = state.total + concentration;
        logDensity[row] = Math.log((counts[code] || concentration) / whole);
        for (let earlier = 0; location && earlier < code; earlier++) location[row] += counts[earlier] / whole;
        counts[code]++;
        state.total++;
      }
    },
    posterior: (state) =>
      seen(state).map((code) => [
        `share.${label(code)}`,
        shareInterval(state.counts[code], state.total + concentration),
      ]),
    forecast: (state) => [
      seen(state).map((code) => pointMass(code, state.counts[code] / (state.total + concentration))),
    ],
  };
}

export function categoricalFactor(column: ColumnProfile, context: ModelContext, concentration = 1): Factor {
  return {
    responses: [column],
    inputs: [],
    raw: true,
    classes: Infinity,
    select: (batch) => [batch.raw[column.index]],
    exact: exactCategorical((code) => context.label(column, code), concentration),
  };
}

export const categorical = modelType({
  summary: 'Each column is a category, with fixed shares and room for new ones.',
  engines: ['exact'],
  options: { concentration: positive.default(1).describe('a new category is as likely as one seen this often') },
  factors({ concentration }, context) {
    const [number] = numeric(context.responses);
    if (number) {
      throw new ConfigurationError(
        `${quote(number.name)} holds numbers. Every other model describes category columns in the same way as this one`,
      );
    }
    return context.responses.map((column) => categoricalFactor(column, context, concentration));
  },
});
