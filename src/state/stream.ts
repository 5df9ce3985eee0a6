import { resolveDefault } from '../monitor/choose-setup.js';
import type { ModelSpecification, ResolvedModel, ResolvedOptions } from '../monitor/options.js';
import type { Run } from '../monitor/run.js';
import { type Settled, setupOf, type Stream } from '../monitor/stream-state.js';
import type { Layout } from '../records/layout.js';
import { type Codec, type Json, parsingStored } from './codec.js';
import { array, checked, given, named, nullable, struct } from './combinators.js';
import { count, integer, text } from './primitives.js';
import { firstRows, layout, schemaDrift, undecidedColumns } from './records.js';
import type { RunContext } from './run-context.js';

interface SettledContext {
  readonly options: ResolvedOptions;
  readonly rows: number;
}

/** An entry of the `models` option. It is resolved again, so an option that the type has gained takes its default. */
const defaultModel: Codec<ResolvedModel> = {
  write: (model) => JSON.parse(JSON.stringify(model)) as Json,
  read: (stored) => parsingStored(() => resolveDefault(stored as ModelSpecification)),
};

const layoutOf = (_: unknown, read: Settled): Layout => read.layout;

/** All the state of one key, with its run in the form given. */
export function streamWith(run: Codec<Run, RunContext>): Codec<Stream, ResolvedOptions> {
  const settled = struct<Settled, SettledContext>({
    layout,
    target: nullable(integer(0, (_, read) => read.layout.columns.length - 1)),
    categories: array(array(text), (_, read) => read.layout.columns.length),
    defaults: named(
      'defaultModels',
      checked(nullable(array(defaultModel) as Codec<readonly ResolvedModel[]>), (models, { options }) => {
        if (options.models) return models && 'expected null, since the options name the models';
        return models?.length ? null : 'there are none';
      }),
    ),
    drift: named('departures', given(layoutOf, schemaDrift)),
    undecided: named('questions', given(layoutOf, undecidedColumns)),
    run: given(({ options, rows }, read) => ({ setup: setupOf(read, options), rows }), run),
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
