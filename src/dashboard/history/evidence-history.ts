import type { EvidenceEvent } from '../../monitor/events.js';
import type { EvidenceView, Range, Values } from '../view.js';

/** One model over one step. `logEvidence` is conditional, and covers `scored` rows. */
interface ModelStep {
  readonly logEvidence: number;
  readonly scored: number;
  readonly worst: number;
  readonly probability: number;
  readonly annealingSteps: number;
}

/** One batch, or several merged. `byModel` is in the order of the models' names. */
interface Step extends Range {
  readonly byModel: (ModelStep | undefined)[];
}

const BYTES_PER_MODEL_STEP = 160;

/** The models' evidence along a stream, in at most `capacity` steps. */
export class EvidenceHistory {
  readonly #names: string[] = [];
  #steps: Step[] = [];
  #segment = -1;

  constructor(private capacity: number) {}

  get bytes(): number {
    return this.#steps.length * (this.#names.length + 1) * BYTES_PER_MODEL_STEP;
  }

  add({ rows, batchRows, segment, models }: EvidenceEvent): void {
    const previous = this.#steps.at(-1);
    // After a change, the new segment goes back over rows that the old one has reported.
    const from = Math.max(rows - batchRows, previous?.to ?? 0);
    if (from >= rows) return;
    this.#names.push(...Object.keys(models).filter((name) => !this.#names.includes(name)));
    const byModel = this.#names.map((name, place): ModelStep | undefined => {
      if (!Object.hasOwn(models, name)) return undefined;
      const { conditionalLogEvidence, probability, annealingSteps } = models[name];
      const perRow = conditionalLogEvidence / batchRows;
      // A model that joins mid-segment first reports the evidence of the whole segment, which is left out.
      const hasJoined = segment === this.#segment && !previous?.byModel[place];
      if (hasJoined || !Number.isFinite(perRow))
        return { logEvidence: 0, scored: 0, worst: Infinity, probability, annealingSteps };
      return { logEvidence: perRow * (rows - from), scored: rows - from, worst: perRow, probability, annealingSteps };
    });
    this.#segment = segment;
    this.#steps.push({ from, to: rows, byModel });
    this.#steps = thin(this.#steps, this.capacity);
  }

  shrinkTo(capacity: number): void {
    this.capacity = capacity;
    this.#steps = thin(this.#steps, capacity);
  }

  view(range: Range, mostSteps: number): EvidenceView {
    // The step before the range gives the level from which a change in it fell.
    const before = this.#steps.findLastIndex(({ to }) => to <= range.from);
    const covering = this.#steps.filter(({ from }, index) => index >= before && from < range.to);
    const steps = thin(covering, mostSteps);
    const models = this.#names.map((name, place) => {
      const read = (field: (model: ModelStep) => number): Values =>
        steps.map(({ byModel }) => {
          const value = byModel[place] ? field(byModel[place]) : NaN;
          return Number.isFinite(value) ? Math.round(value * 1e4) / 1e4 : null;
        });
      return {
        name,
        evidence: read(({ logEvidence, scored }) => logEvidence / scored),
        worst: read(({ worst }) => worst),
        probability: read(({ probability }) => probability),
        annealingSteps: read(({ annealingSteps }) => annealingSteps),
      };
    });
    return { steps: steps.map(({ from, to }) => ({ from, to })), models };
  }
}

/** Merges short steps. Any two neighbours then span over `longest` rows, so fewer than `most` remain. */
function thin(steps: Step[], most: number): Step[] {
  if (steps.length <= most) return steps;
  const longest = (3 * (steps[steps.length - 1].to - steps[0].from)) / most;
  const thinned = [steps[0]];
  for (const step of steps.slice(1)) {
    const last = thinned[thinned.length - 1];
    if (step.to - last.from <= longest) thinned[thinned.length - 1] = merge(last, step);
    else thinned.push(step);
  }
  return thinned;
}

function merge(earlier: Step, later: Step): Step {
  const weight = (later.to - later.from) / (later.to - later.from + earlier.to - earlier.from);
  const byModel = later.byModel.map((second, place) => {
    const first = earlier.byModel[place];
    if (!first && !second) return undefined;
    return {
      logEvidence: (first?.logEvidence ?? 0) + (second?.logEvidence ?? 0),
      scored: (first?.scored ?? 0) + (second?.scored ?? 0),
      worst: Math.min(first?.worst ?? Infinity, second?.worst ?? Infinity),
      probability: (1 - weight) * (first?.probability ?? 0) + weight * (second?.probability ?? 0),
      annealingSteps: Math.max(first?.annealingSteps ?? 0, second?.annealingSteps ?? 0),
    };
  });
  return { from: earlier.from, to: later.to, byModel };
}
