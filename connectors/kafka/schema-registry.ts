import avro from 'avsc';
import { ConfigurationError } from '../../src/errors.js';
import { type Endpoint, request } from '../http.js';
import { reasonOf } from '../system-errors.js';
import { Unavailable } from './errors.js';

/** Ids come from the messages, so garbage could make up any number of them. */
const MOST_SCHEMAS = 1000;

/** Turns a payload into JSON text, or throws the reason why it cannot. */
export type PayloadReader = (payload: Buffer) => string;

interface Registered {
  readonly schema: string;
  readonly schemaType?: string;
  readonly references?: readonly { readonly subject: string; readonly version: number }[];
}

/** avsc refuses a long beyond 2⁵³, such as a time in nanoseconds. Here it is rounded, as JSON's would be. */
const roundedLong = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => Number(bytes.readBigInt64LE()),
  toBuffer: (value: number) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer),
  fromJSON: Number,
  toJSON: Number,
  isValid: Number.isInteger,
  compare: (a: number, b: number) => Math.sign(a - b),
});

/** The schemas of a Confluent-compatible registry, by id. */
export class SchemaRegistry {
  private readonly readers = new Map<number, PayloadReader>();

  constructor(
    private readonly endpoint: Endpoint,
    private readonly signal: AbortSignal,
  ) {}

  known(id: number): PayloadReader | undefined {
    return this.readers.get(id);
  }

  /** A registry that is down is no fault of the message's, so that throws, and the message is read again later. */
  async load(id: number): Promise<PayloadReader> {
    const schemas = await this.fetchWithReferences(`schemas/ids/${id}`, new Set());
    const reader = schemas ? compile(schemas) : refuse(`the registry has no schema ${id}`);
    if (this.readers.size >= MOST_SCHEMAS) this.readers.clear();
    this.readers.set(id, reader);
    return reader;
  }

  /** A schema after those that it refers to, or undefined if any is absent. */
  private async fetchWithReferences(path: string, seen: Set<string>): Promise<Registered[] | undefined> {
    if (seen.has(path)) return [];
    seen.add(path);
    const registered = await this.fetch(path);
    const schemas: Registered[] = [];
    for (const { subject, version } of registered?.references ?? []) {
      const referred = await this.fetchWithReferences(
        `subjects/${encodeURIComponent(subject)}/versions/${version}`,
        seen,
      );
      if (!referred) return undefined;
      schemas.push(...referred);
    }
    return registered && [...schemas, registered];
  }

  private async fetch(path: string): Promise<Registered | undefined> {
    const url = new URL(this.endpoint.url);
    url.pathname = url.pathname.replace(/\/*$/, `/${path}`);
    const name = `the schema registry at ${url.host}`;
    const { status, text } = await request({ ...this.endpoint, url }, this.signal).catch((error: unknown) => {
      throw new Unavailable(`cannot reach ${name}: ${reasonOf(error)}`);
    });
    if (status >= 500 || status === 429) throw new Unavailable(`${name} answered ${status}`);
    // The registry's own codes tell an unknown schema from a wrong address.
    if (status === 404 && /"error_code"\s*:\s*4040\d/.test(text)) return undefined;
    if (status === 200 && /"schema"\s*:/.test(text)) return JSON.parse(text) as Registered;
    throw new ConfigurationError(
      `schemaRegistry: ${url.host} answered ${status}, and no schema. Check its address and password.`,
    );
  }
}

function compile(schemas: readonly Registered[]): PayloadReader {
  const { schemaType = 'AVRO' } = schemas.at(-1)!;
  if (schemaType === 'JSON') return (payload) => payload.toString();
  if (schemaType !== 'AVRO') return refuse(`its schema is ${schemaType}, and only Avro and JSON are read`);
  try {
    const options = { registry: { long: roundedLong } };
    const type = schemas.map(({ schema }) => avro.Type.forSchema(JSON.parse(schema) as avro.Schema, options)).at(-1)!;
    return (payload) => JSON.stringify(type.fromBuffer(payload), withoutBytes);
  } catch (error) {
    return refuse(`its schema is invalid: ${reasonOf(error)}`);
  }
}

/** Bytes would otherwise become the columns `type` and `data`. An empty list is left out as any list is. */
function withoutBytes(this: Record<string, unknown>, key: string, value: unknown): unknown {
  return Buffer.isBuffer(this[key]) ? [] : value;
}

function refuse(reason: string): PayloadReader {
  return () => {
    throw new Error(reason);
  };
}
