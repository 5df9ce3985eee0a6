/** Waiting will not mend these. */
const PERMANENT =
  /AUTHORIZATION_FAILED|SASL|TOO_LARGE|UNSUPPORTED|INVALID_(TOPIC|SESSION_TIMEOUT|GROUP_ID|TRANSACTION_TIMEOUT|RECORD|CONFIG|REPLICATION)|INCONSISTENT_GROUP_PROTOCOL|POLICY_VIOLATION/;

/** A service that is expected to come back. */
export class Unavailable extends Error {
  override readonly name = 'Unavailable';
}

type Cause = Error & { readonly type?: string; readonly errors?: readonly unknown[] };

/** kafkajs wraps an error once for each layer that gave up on it. */
function causesOf(error: unknown): Cause[] {
  if (!(error instanceof Error)) return [];
  return [error, ...causesOf(error.cause ?? (error as Cause).errors?.[0])];
}

/** Whether the broker answered with one of these error codes. */
export function hasType(error: unknown, ...types: string[]): boolean {
  return causesOf(error).some(({ type = '' }) => types.includes(type));
}

export function isTransient(error: unknown): boolean {
  const causes = causesOf(error);
  if (error instanceof Unavailable) return true;
  if (!causes.some(({ name }) => name.startsWith('KafkaJS'))) return false;
  // A connection that breaks amid a login is reported as a failure to log in.
  if (/Closed connection|Connection error|timed out/.test(describeFailure(error))) return true;
  return !causes.some(({ name, type }) => PERMANENT.test(type ?? name));
}

export function describeFailure(error: unknown): string {
  const causes = error instanceof Unavailable ? [error] : causesOf(error);
  const message = causes.findLast((cause) => cause.message !== '')?.message ?? String(error);
  return message.replace(/^Connection error: ?/, '').replace(/\.$/, '') || 'the connection failed';
}
