import { ConfigurationError } from '../errors.js';
import type { ModelDefinition, Support } from '../models/define-model.js';
import type { Factor } from '../models/model.js';
import { buildModelSet } from '../monitor/model-set.js';
import type { ResolvedOptions } from '../monitor/options.js';
import { retainedEnd, type RetainedRows, retainedRows } from '../monitor/row-buffer.js';
import { setupOf, type Stream } from '../monitor/stream-state.js';
import { Random } from '../numerics/random.js';
import { quote } from '../records/text.js';
import type { Json } from './codec.js';
import { array, nullable, struct } from './combinators.js';
import { number, text } from './primitives.js';

const POINTS = 16;
/** Relative. It allows for a reordered sum, and for another runtime's `Math.log`. */
const TOLERANCE = 1e-9;

interface Row {
  readonly values: number[];
  readonly inputs: number[];
}

/** A custom model's densities at one point. The point is stored, so checking depends on nothing but the model's code. */
interface Evaluation {
  readonly parameters: number[];
  /** Null if no retained row is complete. */
  readonly row: Row | null;
  readonly logPrior: number;
  readonly logLikelihood: number;
}

/** A custom model's outputs. Unlike its source text, they change with captured variables and not with formatting. */
interface Fingerprint {
  readonly parameterNames: string[];
  readonly evaluations: Evaluation[];
}

const numbers = array(number);

const fingerprints = array(
  struct<Fingerprint>({
    parameterNames: array(text),
    evaluations: array(
      struct<Evaluation>({
        parameters: numbers,
        row: nullable(struct<Row>({ values: numbers, inputs: numbers })),
        logPrior: number,
        logLikelihood: number,
      }),
    ),
  }),
  (models: number) => models,
);

/** From a standard normal draw to a moderate value in each support. */
const MODERATE: Record<Support, (draw: number) => number> = {
  real: (draw) => draw,
  positive: Math.exp,
  probability: (draw) => 1 / (1 + Math.exp(-draw)),
};

/** A point that a model rules out gives −∞, whether the model returns that, returns NaN or throws. */
function orImpossible(logDensity: () => number): number {
  try {
    const value = logDensity();
    return Number.isFinite(value) ? value : -Infinity;
  } catch {
    return -Infinity;
  }
}

function evaluate(definition: ModelDefinition, parameters: number[], row: Row | null): Evaluation {
  const logPrior = orImpossible(() => definition.prior.logDensity(parameters));
  const logLikelihood = row ? orImpossible(() => definition.logLikelihood(parameters, row.values, row.inputs)) : 0;
  return { parameters, row, logPrior, logLikelihood };
}

/** Complete rows, evenly spaced among those retained. Made-up rows could all lie outside the model's support. */
function rowsFor({ responses, inputs: columns }: Factor, retained: RetainedRows): (Row | undefined)[] {
  const { raw, time } = retainedRows(retained, retained.start, retainedEnd(retained));
  const complete = [...time.keys()].filter((row) => columns.every(({ index }) => !Number.isNaN(raw[index][row])));
  return Array.from({ length: complete.length > 0 ? POINTS : 0 }, (_, point) => {
    const cells = columns.map(({ index }) => raw[index][complete[Math.floor((point * complete.length) / POINTS)]]);
    return { values: cells.slice(0, responses.length), inputs: cells.slice(responses.length) };
  });
}

/** Half the points are prior draws, for a narrow prior. The rest are moderate values, in case the prior is vague. */
function fingerprintOf(definition: ModelDefinition, rows: readonly (Row | undefined)[]): Fingerprint {
  const random = new Random('fingerprint');
  const supports = Object.values(definition.parameters);
  const evaluations = Array.from({ length: POINTS }, (_, point) => {
    const parameters =
      point % 2 === 0
        ? [...definition.prior.sample(random)]
        : supports.map((support) => MODERATE[support](random.normal()));
    return evaluate(definition, parameters, rows[point] ?? null);
  });
  return { parameterNames: Object.keys(definition.parameters), evaluations };
}

/** The custom models that have evidence in a stream, with their places among all its models. */
function customModels(
  { settled }: Stream,
  { models = [] }: ResolvedOptions,
): { name: string; definition: ModelDefinition; place: number }[] {
  if (!settled?.run.segment) return [];
  return models.flatMap(({ name, definition }, place) => (definition ? { name, definition, place } : []));
}

export function writeFingerprints(stream: Stream, options: ResolvedOptions): Json {
  const [{ settled }, models] = [stream, customModels(stream, options)];
  if (models.length === 0 || !settled?.run.segment) return [];
  const { segment, retained } = settled.run;
  const { candidates } = buildModelSet(setupOf(settled, options), segment.profiles, segment.sample);
  return fingerprints.write(
    models.map(({ definition, place }) => {
      const own = candidates[place].parts.find(({ factor }) => factor.parametric);
      return fingerprintOf(definition, own ? rowsFor(own.factor, retained) : []);
    }),
  );
}

function agree(before: number, now: number): boolean {
  const size = Math.max(Math.min(Math.abs(before), Math.abs(now)), 1);
  return before === now || Math.abs(before - now) <= TOLERANCE * size;
}

/** @throws ConfigurationError if a custom model no longer computes what it did. */
export function checkFingerprints(stored: unknown, stream: Stream, options: ResolvedOptions): void {
  const models = customModels(stream, options);
  fingerprints.read(stored, models.length, undefined).forEach(({ parameterNames, evaluations }, index) => {
    const { name, definition } = models[index];
    const isSame =
      JSON.stringify(parameterNames) === JSON.stringify(Object.keys(definition.parameters)) &&
      evaluations.every((before) => {
        const now = evaluate(definition, before.parameters, before.row);
        return agree(before.logPrior, now.logPrior) && agree(before.logLikelihood, now.logLikelihood);
      });
    if (!isSame) throw changedCode(name);
  });
}

export function changedCode(model: string): ConfigurationError {
  return new ConfigurationError(
    `The code of model ${quote(model)} has changed since the snapshot was taken. Restore it with the code that it was made with.`,
  );
}

/** The quoted name of the model, if `changedCode` made this error. Only the message survives a move between threads. */
export function changedModelIn({ message }: ConfigurationError): string | undefined {
  return /^The code of model (.*) has changed since the snapshot/s.exec(message)?.[1];
}
