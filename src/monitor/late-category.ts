import { startColumnModels } from './column-models.js';
import { startQuality } from './data-quality.js';
import { defaultModels } from './default-models.js';
import { type ResolvedOptions, resolveModel } from './options.js';
import { retainedEnd } from './row-buffer.js';
import { awaitSegment } from './run.js';
import { type Settled, setupOf } from './stream-state.js';

/** Candidates cannot take on a column within a segment, and a restart is ours to order only if the user chose none of it. */
export function canAdoptCategory({ defaults, target }: Settled, options: ResolvedOptions): boolean {
  return defaults !== null && target === null && options.onChange !== 'continue';
}

/** From the next row on, treats a column that has had no value as categories. The other columns' models carry on. */
export function adoptCategory(settled: Settled, place: number, options: ResolvedOptions): Settled {
  const { run } = settled;
  const { name } = settled.layout.columns[place];
  const layout = { ...settled.layout, columns: settled.layout.columns.with(place, { name, kind: 'category' }) };
  const [watched] = startQuality([{ name, category: true }]).columns;
  const quality = { ...run.quality, columns: run.quality.columns.with(place, watched) };
  const hasNumbers = layout.columns.some(({ kind }) => kind !== 'category');
  const defaults = hasNumbers ? settled.defaults : defaultModels(layout, [], null, null).map(resolveModel);
  const setup = setupOf({ ...settled, layout, defaults }, options);
  const columns = {
    ...run.columns,
    models: run.columns.models.with(place, null),
    joint: startColumnModels(setup).joint,
  };
  const next = { ...run, columns, quality };
  awaitSegment(next, setup, run.restartAt ?? retainedEnd(run.retained));
  return { ...settled, layout, defaults, run: next };
}
