import type { ModelEvidence } from '../../monitor/events.js';
import { formatProbability } from '../../records/format.js';
import type { StreamView } from '../view.js';
import { cardHead, type Child, element, fill, swatch } from './dom.js';
import { seriesColour } from './figures.js';
import { fixed, powerOfTen } from './words.js';

const HEADINGS = ['Model', 'In words', 'Bayes factor against it', 'Log evidence', 'Probability'];

/** The table of competing models, best first. */
export function showModels(node: HTMLElement, { models, segment, evidence }: StreamView): void {
  node.hidden = models.length === 0;
  const ranked = models.toSorted(([, a], [, b]) => b.logEvidence - a.logEvidence);
  const rows = ranked.map(([name, model], place) => {
    const [, best] = ranked[0];
    const logBayesFactor = best.logEvidence - model.logEvidence;
    const error = Math.hypot(best.standardError, model.standardError);
    const colour = seriesColour(evidence.models.findIndex((curve) => curve.name === name));
    const lead = ranked.length === 1 ? 'The only model' : 'Explains the data best';
    const cells: Child[][] = [
      [swatch(colour), name],
      [place === 0 ? lead : verdict(logBayesFactor, error), model.health === 'rough' && diagnostic(model)],
      place === 0 ? ['–'] : bayesFactor(logBayesFactor, error),
      [
        fixed(model.logEvidence, 1),
        element('small', 'error', model.engine === 'exact' ? 'exact' : `± ${fixed(model.standardError, 1)}`),
      ],
      [formatProbability(model.probability, ranked.length)],
    ];
    const row = element('tr', place === 0 ? 'best' : '', ...cells.map((content) => element('td', '', ...content)));
    [...row.cells].forEach((cell, index) => (cell.dataset.heading = HEADINGS[index]));
    return row;
  });
  const head = element('thead', '', element('tr', '', ...HEADINGS.map((heading) => element('th', '', heading))));
  const note = element('p', 'note', segment > 0 ? 'Best first, on the rows since the last change' : 'Best first');
  fill(node, cardHead('Models', note), element('table', '', head, element('tbody', '', ...rows)));
}

/** The uncertainty is two standard errors either way. */
function bayesFactor(logBayesFactor: number, error: number): Child[] {
  const margin = `within a factor of ${powerOfTen(Math.max(2 * error, Math.log(1.1)) / Math.LN10)}`;
  return [`${powerOfTen(logBayesFactor / Math.LN10)} to 1 `, error > 0 && element('small', 'margin', margin)];
}

/** The thresholds 1, 3 and 5 are Bayes factors of about 3, 20 and 150. */
function verdict(logBayesFactor: number, error: number): string {
  if (logBayesFactor < 1 && error < 1) return 'About as good as the best';
  if (logBayesFactor < 2 * error) return 'Too close to call';
  if (logBayesFactor < 3) return 'Some evidence against it';
  return logBayesFactor < 5 ? 'Strong evidence against it' : 'Very strong evidence against it';
}

function diagnostic({ healthReason }: ModelEvidence): HTMLElement {
  return element('small', 'diagnostic', `A rough estimate${healthReason ? `: ${healthReason}` : ''}`);
}
