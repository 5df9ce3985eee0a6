import { ConfigurationError } from '../../errors.js';
import { rowCount } from '../../numerics/columns.js';
import { type ColumnProfile, numeric, type Period } from '../context.js';
import { type ExactForm, modelType } from '../model.js';
import { advanceColumn, emptyForecast, startColumnModel, USUAL_ODDS } from '../series/column.js';
import { absorbForecasts, startJoint } from '../series/joint.js';
import { refitColumn } from '../series/refit.js';

/** The models on a whole data set, as `compare` takes them. The rows are the columns, and then the time. */
function wholeDataSet(columns: readonly ColumnProfile[], period: Period | null): ExactForm<null> {
  return {
    start: () => null,
    absorb(_, rows, { logDensity }) {
      const [models, forecasts] = [columns.map(startColumnModel), columns.map(emptyForecast)];
      const series = columns.map((_, place) => ({ start: 0, values: rows[place], time: rows[columns.length] }));
      const [joint, steps] = [startJoint(columns.length), columns.map(({ grid }) => grid?.step ?? 0)];
      for (let row = 0; row < rowCount(rows); row++) {
        models.forEach((model, place) => {
          advanceColumn(model, series[place], row, USUAL_ODDS * columns.length, forecasts[place]);
          refitColumn(model, series[place], row, period);
        });
        logDensity[row] = absorbForecasts(joint, forecasts, steps, row);
      }
    },
    posterior: () => [],
    forecast: () => [],
  };
}

export const perColumn = modelType({
  summary:
    'Each column follows whichever of many simple models suits it, and may restart. Their errors may be correlated.',
  engines: ['exact'],
  options: {},
  factors(_, context) {
    if (context.hasTarget)
      throw new ConfigurationError('per-column describes columns on their own, so it takes no target');
    const columns = numeric(context.responses);
    if (columns.length === 0) return [];
    return [
      {
        responses: columns,
        inputs: [],
        raw: true,
        spansSegments: true,
        select: (batch) => [...columns.map(({ index }) => batch.raw[index]), batch.time],
        exact: wholeDataSet(columns, context.period),
      },
    ];
  },
});
