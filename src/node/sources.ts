import { defer, filter, type Observable } from 'rxjs';
import { z } from 'zod';
import type { Logger } from '../../connectors/context.js';
import { isTopic } from '../../connectors/location.js';
import { openSource } from '../../connectors/open-source.js';
import { sourceShape } from '../../connectors/source-options.js';
import { ConfigurationError } from '../errors.js';
import { validate } from '../monitor/validate.js';
import { fromSource } from '../pipeline/from-source.js';
import { toTables } from '../pipeline/tables.js';
import type { Table } from '../records/table.js';
import { defaultContext } from './context.js';

const schema = z.strictObject({ ...sourceShape, follow: z.boolean().optional(), time: z.string().optional() });

type SourceOptions = z.input<typeof schema> & {
  /** Stops reading. The monitors are then saved or summed up, as on Ctrl-C, and the Observable completes. */
  signal?: AbortSignal;
  /** Takes the source's and the sinks' messages. By default, warnings go to standard error as JSON. */
  log?: Logger;
};

/** `follow` waits for a file to grow. `time` names the column that `speed` goes by. The rest are configuration keys. */
export type FileOptions = Omit<SourceOptions, 'group' | 'from' | 'schemaRegistry'>;

/** With `follow: false` it stops at the topic's present end. The rest are configuration keys. */
export type KafkaOptions = Omit<SourceOptions, 'speed' | 'time'>;

function tablesOf(locations: readonly string[], { signal, log, ...given }: SourceOptions): Observable<Table> {
  const { follow = isTopic(locations[0]), time, ...settings } = validate(schema, given);
  if (follow && locations.length > 1) throw new ConfigurationError('follow: only one file can be followed.');
  const context = defaultContext({ kafka: settings.kafka, signal, log });
  const options = { ...settings, context, follow, layout: { time }, standardInput: () => process.stdin };
  // Empty tables carry the time and the checkpoints, which a plain reading of a file has no use for.
  const isPlain = !follow && settings.state === undefined && !isTopic(locations[0]);
  return fromSource(() => openSource(locations, options), settings).pipe(
    filter(({ table }) => !isPlain || table.length > 0),
    toTables(),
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
