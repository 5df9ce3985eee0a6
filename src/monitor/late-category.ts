import { startQuality } from '../detection/quality.js';
import { shareBudget } from '../detection/state.js';
import { startTrack } from '../detection/track.js';
import { defaultModels } from './default-models.js';
import { heldEnd } from './held.js';
import { resolveModel, type ResolvedOptions } from './options.js';
import type { Settled } from './stream.js';

/** Rivals cannot take on a column within a segment, and a restart is ours to order only if the user chose none of it. */
export function canAdoptCategory({ defaults, target }: Settled, options: ResolvedOptions): boolean {
  return defaults !== null && target === null && options.onChange !== 'continue';
}

/** From the next row on, treats a column that has had no value as categories. The other columns' tracks carry on. */
export function adoptCategory(settled: Settled, place: number, seed: string): Settled {
  const { run } = settled;
  const { name } = settled.layout.columns[place];
  const layout = { ...settled.layout, columns: settled.layout.columns.with(place, { name, kind: 'category' }) };
  const tracks = run.detector.tracks.with(place, startTrack({ name, kind: 'category' }, place, seed));
  const detector = { ...run.detector, tracks };
  shareBudget(detector);
  const [watched] = startQuality([{ name, category: true }]).columns;
  const quality = { ...run.quality, columns: run.quality.columns.with(place, watched) };
  const hasNumbers = layout.columns.some(({ kind }) => kind !== 'category');
  return {
    ...settled,
    layout,
    defaults: hasNumbers ? settled.defaults : defaultModels(layout, [], null, null).map(resolveModel),
    run: { ...run, detector, quality, restartAt: run.restartAt ?? heldEnd(run.held) },
  };
}
