import { chunksOf, tablesOf } from './bytes.js';
import type { SourceType } from './source.js';

const NAME = 'standard input';

export const standardInput: SourceType = {
  accepts: (location) => location === '-',
  open: (_, options) => ({
    name: NAME,
    tables: tablesOf(chunksOf(options.standardInput, options.signal), NAME, options),
    progress: () => undefined,
  }),
};
