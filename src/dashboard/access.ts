/** Where the server may listen, and who may read from it. */
import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import { ConfigurationError } from '../errors.js';
import { quote } from '../records/text.js';

export interface Address {
  readonly host: string;
  readonly port: number;
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const version = isIP(host);
  return version === 0 ? host.toLowerCase() === 'localhost' : LOOPBACK.check(host, version === 6 ? 'ipv6' : 'ipv4');
}

/** Reads `[HOST:]PORT`, and refuses to show the data to the network without a token. */
export function resolveAddress(text: string, token: string | undefined): Address {
  const match = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]+)):)?(\d{1,5})$/i.exec(text);
  if (!match || Number(match[3]) > 65_535 || (match[1] && isIP(match[1]) !== 6)) {
    throw new ConfigurationError(
      `serve: expected a port up to 65535, or HOST:PORT such as 127.0.0.1:8080 or [::1]:8080, not ${quote(text)}.`,
    );
  }
  const host = match[1] ?? match[2] ?? '127.0.0.1';
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new ConfigurationError('EVMON_TOKEN must be printable ASCII without spaces, since it travels in a header.');
  if (token === undefined && !isLoopback(host)) {
    throw new ConfigurationError(
      `serve: ${host} is not a loopback address, so other machines could read the data. Set EVMON_TOKEN to a secret that readers must present.`,
    );
  }
  return { host, port: Number(match[3]) };
}

/** Guards against DNS rebinding, where Host is the attacker's name. Any port is accepted, for tunnels. */
export function namesLoopback(hostHeader: string | undefined): boolean {
  const match = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(hostHeader ?? '');
  return match !== null && isLoopback(match[1] ?? match[2]);
}

export function presentsToken(authorization: string | undefined, token: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(/^Bearer +(.*)$/i.exec(authorization ?? '')?.[1] ?? ''), digest(token));
}
