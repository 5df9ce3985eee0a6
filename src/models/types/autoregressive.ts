import { z } from 'zod';
import { modelType } from '../model.js';
import { interceptOption } from '../parts/regression.js';
import { interceptTerm, trendTerm } from '../parts/terms.js';
import { orderOption, seriesFactors, seriesOptions } from '../parts/time-series.js';

export const autoregressive = modelType({
  summary: 'Each column is a linear function of its own last values, plus normal noise.',
  engines: ['exact'],
  options: {
    order: orderOption(1),
    intercept: interceptOption,
    trend: z.boolean().default(false).describe('add a straight line in the row number'),
    ...seriesOptions,
  },
  isPerColumn: ({ order }) => order <= 2,
  factors(options, context) {
    const terms = [...(options.intercept ? [interceptTerm] : []), ...(options.trend ? [trendTerm] : [])];
    return seriesFactors(context, terms, options.order, options);
  },
});
