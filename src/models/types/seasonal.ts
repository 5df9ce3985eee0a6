import { z } from 'zod';
import { ConfigurationError } from '../../errors.js';
import { modelType } from '../model.js';
import { harmonicTerms, interceptTerm, trendTerm } from '../parts/terms.js';
import { orderOption, seriesFactors, seriesOptions } from '../parts/time-series.js';
import { parsePeriod, periodOption } from '../period.js';

export const seasonal = modelType({
  summary: 'Each column repeats a cycle around a straight line, and depends on its own last values.',
  engines: ['exact'],
  options: {
    period: periodOption.optional().describe('rows, or a duration such as 1d; by default the top-level period'),
    harmonics: z.int().min(1).max(50).default(4).describe('sine waves that make up the cycle'),
    order: orderOption(0),
    ...seriesOptions,
  },
  isPerColumn: ({ order }) => order <= 2,
  factors(options, context) {
    const period = options.period === undefined ? context.period : parsePeriod(options.period);
    if (!period) throw new ConfigurationError('a seasonal model needs a period, its own or the top-level one');
    const distinct = period.unit === 'rows' ? Math.floor(period.length / 2) : Infinity;
    const terms = [interceptTerm, trendTerm, ...harmonicTerms(period, Math.min(options.harmonics, distinct))];
    return seriesFactors(context, terms, options.order, options);
  },
});
