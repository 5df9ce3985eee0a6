import { modelType } from '../model.js';
import { interceptTerm, trendTerm } from '../parts/terms.js';
import { seriesFactors, seriesOptions } from '../parts/time-series.js';

export const trend = modelType({
  summary: 'Each column is a straight line in the row number, plus normal noise.',
  engines: ['exact'],
  options: seriesOptions,
  isPerColumn: () => true,
  factors: (options, context) => seriesFactors(context, [interceptTerm, trendTerm], 0, options),
});
