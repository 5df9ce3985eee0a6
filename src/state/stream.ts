import { ConfigurationError } from '../errors.js';
import { resolveDefault } from '../monitor/choose-setting.js';
import type { ModelSpecification, ResolvedModel, ResolvedOptions } from '../monitor/options.js';
import type { Run } from '../monitor/run.js';
import { type Settled, settingOf, type Stream } from '../monitor/stream.js';
import { type Codec, Damage, type Json } from './codec.js';
import { array, checked, given, named, nullable, struct } from './combinators.js';
import { count, integer, text } from './primitives.js';
import { departures, firstRows, layout, openQuestions } from './records.js';
import type { RunContext } from './run.js';

interface StreamContext {
  readonly options: ResolvedOptions;
  readonly rows: number;
}

/** An entry of the `models` option. It is resolved again, so an option that the type has gained takes its default. */
const defaultModel: Codec<ResolvedModel> = {
  write: (model) => JSON.parse(JSON.stringify(model)) as Json,
  read(stored) {
    try {
      return resolveDefault(stored as ModelSpecification);
    } catch (error) {
      throw error instanceof ConfigurationError ? new Damage(error.message.replace(/\.$/, '')) : error;
    }
  },
};

/** All the state of one key, with its run in the form given. */
export function streamWith(run: Codec<Run, RunContext>): Codec<Stream, ResolvedOptions> {
  const settled = struct<Settled, StreamContext>({
    layout,
    target: nullable(integer(0, (_, read) => read.layout.columns.length - 1)),
    categories: array(array(text), (_, read) => read.layout.columns.length),
    defaults: named(
      'defaultModels',
      checked(nullable(array(defaultModel)), (models, { options }) => {
        if (options.models) return models && 'expected null, since the options name the models';
        return models?.length ? null : 'there are none';
      }),
    ),
    departures: given((_, read) => read.layout, departures),
    questions: given((_, read) => read.layout, openQuestions),
    run: given(({ options, rows }, read) => ({ setting: settingOf(read, options), rows }), run),
  });
  return struct<Stream, ResolvedOptions>({
    key: nullable(text),
    rows: count,
    skipped: count,
    alerts: count,
    waiting: named(
      'firstRows',
      given((_, { rows }) => ({ rows }), firstRows),
    ),
    settled: given((options, { rows }) => ({ options, rows }), nullable(settled)),
  });
}
