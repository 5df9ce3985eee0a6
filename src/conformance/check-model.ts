import { ConfigurationError, InputError } from '../errors.js';
import { likelihoodOf, logJointOf, logPriorOf } from '../inference/densities.js';
import { priorParticles, splitParticles } from '../inference/particles.js';
import type { ParametricForm } from '../models/model.js';
import type { MonitorEvent } from '../monitor/events.js';
import { type DataRecord, Monitor } from '../monitor/monitor.js';
import { type ModelSpecification, type MonitorOptions, parseOptions } from '../monitor/options.js';
import { WARM_UP_ROWS } from '../monitor/profile.js';
import { batchAt, modelSetOf } from '../monitor/segment.js';
import { setupOf, startStream } from '../monitor/stream-state.js';
import { pushRows } from '../monitor/stream.js';
import { type Columns, pickRows, rowCount } from '../numerics/columns.js';
import { maximise } from '../numerics/maximise.js';
import { Random } from '../numerics/random.js';
import { argMax } from '../numerics/statistics.js';
import { tableFromRecords } from '../records/tables.js';
import { changedModelIn } from '../state/fingerprint.js';
import type { Snapshot } from '../state/snapshot.js';
import { checkBatches, checkDerivatives, checkPrior, checkSimulation, type Problem } from './form-checks.js';

export interface CheckResult {
  check: string;
  passed: boolean;
  /** What went wrong, if it did not pass. */
  problem?: string;
}

/** A parametric factor, with the complete rows among the stream's first and some points to test it at. */
interface Case {
  readonly form: ParametricForm;
  readonly rows: Columns;
  readonly points: Float64Array[];
}

function casesOf(records: readonly DataRecord[], given: MonitorOptions, random: Random): Case[] {
  const options = parseOptions(given);
  const stream = startStream(null);
  const ignore = (): void => undefined;
  const refuse = (error: Error): never => {
    throw error;
  };
  const listener = { options, specifications: given.models, refuse, emit: ignore, notify: ignore };
  pushRows(stream, tableFromRecords(records.slice(0, 2 * WARM_UP_ROWS)), listener);
  const { settled } = stream;
  if (!settled?.run.segment) throw new InputError(`checkModel needs at least ${WARM_UP_ROWS} readable records.`);
  const { segment, retained } = settled.run;
  const setup = setupOf(settled, options);
  const batch = batchAt(segment, retained, setup, 0, segment.cursor);
  return modelSetOf(segment, setup).candidates[0].parts.flatMap(({ factor }) => {
    const all = factor.select(batch);
    const complete = [...all[0].keys()].filter((row) => all.every((column) => !Number.isNaN(column[row])));
    const [form, rows] = [factor.parametric, pickRows(all, complete)];
    return form ? { form, rows, points: testPoints(form, rows, random) } : [];
  });
}

/** Points where the rows are plausible, but off the mode, at which a wrong gradient could vanish too. */
function testPoints(form: ParametricForm, rows: Columns, random: Random): Float64Array[] {
  const particles = priorParticles(form, 200, random);
  const start = splitParticles(particles, form.dimension)[argMax(form.logLikelihood(particles, rows))];
  const { mode } = maximise(logJointOf(form, rows), start, 30);
  return [0, 1, 2].map(() => mode.map((value) => value + 0.2 * random.normal()));
}

function eventsOf(
  records: readonly DataRecord[],
  options: MonitorOptions,
  size: number,
  restoring: boolean,
): MonitorEvent[] {
  let monitor = new Monitor(options);
  const events: MonitorEvent[] = [];
  for (let start = 0; start < records.length; start += size) {
    events.push(...monitor.push(records.slice(start, start + size)));
    if (restoring) monitor = new Monitor(options).restore(JSON.parse(JSON.stringify(monitor.snapshot())) as Snapshot);
  }
  return [...events, ...monitor.finish()];
}

/**
 * The conformance suite that every built-in model passes. Give it a model entry and a hundred or more records that
 * the model could describe, with the `target` if there is one.
 *
 * @example
 * expect(checkModel({ name: 'mine', definition }, records).filter(({ passed }) => !passed)).toEqual([]);
 */
export function checkModel(
  model: ModelSpecification,
  records: readonly DataRecord[],
  given: Omit<MonitorOptions, 'models' | 'key'> = {},
): CheckResult[] {
  const options: MonitorOptions = { ...given, onChange: 'continue', models: [model] };
  const random = new Random(`conformance ${given.seed ?? 1}`);
  const cases = casesOf(records, options, random);
  const firstProblem = (check: (each: Case) => Problem[]): Problem => cases.flatMap(check).find(Boolean) ?? null;
  const whole = eventsOf(records, options, records.length, false);
  const sameEvents = (size: number, restoring: boolean): Problem => {
    try {
      const isSame = JSON.stringify(eventsOf(records, options, size, restoring)) === JSON.stringify(whole);
      return isSame ? null : 'the events differ; does the model keep state of its own?';
    } catch (error) {
      if (!(error instanceof ConfigurationError && changedModelIn(error))) throw error;
      return 'its densities differ from call to call; does the model keep state of its own?';
    }
  };
  const finite = whole.every(
    (event) =>
      event.type === 'alert' || Object.values(event.models).every(({ logEvidence }) => Number.isFinite(logEvidence)),
  );

  const problems: Record<string, Problem> = {
    'the prior integrates to one and matches its draws': firstProblem(({ form }) => [checkPrior(form, random)]),
    'derivatives match finite differences': firstProblem(({ form, rows, points }) =>
      points.flatMap((theta) => [
        checkDerivatives(likelihoodOf(form, rows), theta, rowCount(rows)),
        checkDerivatives(logPriorOf(form), theta, 1),
      ]),
    ),
    'a batch is the sum of its rows': firstProblem(({ form, rows, points }) => [checkBatches(form, points, rows)]),
    'simulated rows follow the likelihood': firstProblem(({ form, rows, points }) =>
      form.simulate ? [checkSimulation(form, points[0], rows, random)] : [],
    ),
    'the evidence is finite': finite ? null : 'a log evidence is not a finite number',
    'chunking changes nothing': sameEvents(7, false),
    'snapshot and restore change nothing': sameEvents(Math.ceil(records.length / 5), true),
  };
  return Object.entries(problems).map(([check, problem]) =>
    problem ? { check, passed: false, problem } : { check, passed: true },
  );
}
