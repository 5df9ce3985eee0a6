import { pino } from 'pino';
import { concatMap, defer, filter, from, map, type Observable } from 'rxjs';
import { z } from 'zod';
import type { Context, Logger } from '../../connectors/context.js';
import { isTopic } from '../../connectors/location.js';
import { openSource } from '../../connectors/open-source.js';
import { sourceShape } from '../../connectors/source-options.js';
import { ConfigurationError } from '../errors.js';
import { validate } from '../monitor/validate.js';
import { fromAcknowledged } from '../pipeline/acknowledgement.js';
import { decode } from '../pipeline/decode.js';
import { finalizeAsync } from '../pipeline/finalize-async.js';
import { handOver } from '../pipeline/handover.js';
import type { Table } from '../records/table.js';

const isLogger = (log: unknown): boolean => typeof (log as Logger | null)?.warn === 'function';

const schema = z.strictObject({
  ...sourceShape,
  follow: z.boolean().optional(),
  time: z.string().optional(),
  /** Stops reading. The monitors are then saved or summed up, as on Ctrl-C, and the Observable completes. */
  signal: z.custom<AbortSignal>((signal) => signal instanceof AbortSignal, 'expected an AbortSignal').optional(),
  /** Takes the source's and the sinks' messages. By default, warnings go to standard error as JSON. */
  log: z.custom<Logger>(isLogger, 'expected an object with the methods info and warn').optional(),
});

type SourceOptions = z.input<typeof schema>;
/** `follow` waits for a file to grow. `time` names the column that `speed` goes by. The rest are configuration keys. */
export type FileOptions = Omit<SourceOptions, 'group' | 'from' | 'schemaRegistry'>;
/** With `follow: false` it stops at the topic's present end. The rest are configuration keys. */
export type KafkaOptions = Omit<SourceOptions, 'speed' | 'time'>;

/**
 * The program's own process stands in for whatever is not given.
 * @internal
 */
export function defaultContext(inputs: readonly string[] = [], { kafka, signal, log } = schema.parse({})): Context {
  log ??= pino({ name: 'evidence-monitor', level: 'warn' }, process.stderr);
  return { environment: process.env, kafka, signal: signal ?? new AbortController().signal, log, inputs };
}

function tablesOf(locations: readonly string[], given: SourceOptions): Observable<Table> {
  const settings = validate(schema, given);
  const { follow = isTopic(locations[0]), time, state } = settings;
  if (follow && locations.length > 1) throw new ConfigurationError('follow: only one file can be followed.');
  const [context, standardInput] = [defaultContext(locations, settings), (): NodeJS.ReadStream => process.stdin];
  const opening = openSource(locations, { ...settings, context, follow, layout: { time }, standardInput });
  // It is closed once it has ended, and `deliver` has saved the last checkpoint.
  let users = 0;
  const retainSource = (): (() => Promise<void>) => {
    users++;
    return async () => (--users === 0 ? (await opening.catch(() => undefined))?.close() : undefined);
  };
  // Empty tables carry the time and the checkpoints, which a plain reading of a file has no use for.
  const isPlain = !follow && state === undefined && !isTopic(locations[0]);
  return from(opening).pipe(
    concatMap(({ batches }) => fromAcknowledged(batches)),
    decode(settings),
    filter(({ table }) => !isPlain || table.length > 0),
    map((batch) => ({ ...batch, retainSource })),
    handOver(({ table }) => table),
    finalizeAsync(retainSource()),
  );
}

/**
 * The tables of a file in any format that the command reads, of several files in order, or of `-` for standard input.
 * It reads on only when the last table has been dealt with.
 *
 * @example
 * fromFile('readings.csv').pipe(monitorTables({ key: 'sensor' })).subscribe(console.log);
 */
export function fromFile(path: string | readonly string[], options: FileOptions = {}): Observable<Table> {
  return defer(() => {
    const paths = [path].flat();
    if (paths.length === 0 || paths.some((each) => typeof each !== 'string' || isTopic(each)))
      throw new ConfigurationError('fromFile takes the path of a file, or a list of them. For a topic, use fromKafka.');
    return tablesOf(paths, options);
  });
}

/**
 * The tables of a topic, each from one partition. With `group`, it reads this process's share of the partitions and keeps
 * the monitors' checkpoints in Kafka.
 *
 * @example
 * fromKafka('kafka://localhost:9092/readings', { group: 'evmon' }).pipe(monitorTables()).subscribe(console.log);
 */
export function fromKafka(address: string, options: KafkaOptions = {}): Observable<Table> {
  return defer(() => {
    if (!isTopic(address))
      throw new ConfigurationError('fromKafka takes an address such as kafka://localhost:9092/readings.');
    return tablesOf([address], options);
  });
}
