import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { kafkaClassPath, runTool } from './libraries.js';
import { freePorts, isListening, LOOPBACK } from './ports.js';
import { createSecurity, type Security } from './security.js';

/** The simple compiler and collector halve the start-up, and leave the cores to the program under test. */
const JAVA_FLAGS = ['-Xmx768m', '-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1'];

export interface Broker {
  /** `host:port`, without TLS or a password. */
  readonly address: string;
  readonly secure?: Security & { readonly address: string };
  /** Kills the process, and keeps its data for `resume`. */
  crash(): Promise<void>;
  resume(): Promise<void>;
  /** Ends the process, and deletes its data. */
  stop(): Promise<void>;
}

/** A single-node Apache Kafka on loopback, with its data in a temporary folder. */
export async function startBroker(options: { port?: number; secure?: boolean } = {}): Promise<Broker> {
  const [anyPort, controllerPort, securePort] = await freePorts(3);
  const port = options.port ?? anyPort;
  if (await isListening(port)) throw new Error(`Port ${port} is in use.`);
  const java = [...JAVA_FLAGS, '-cp', await kafkaClassPath()];
  const folder = mkdtempSync(join(tmpdir(), 'evmon-kafka-'));
  const [configuration, log] = [join(folder, 'server.properties'), join(folder, 'server.log')];
  const security = options.secure ? await createSecurity(folder) : undefined;

  const listeners = [`PLAINTEXT://${LOOPBACK}:${port}`, `CONTROLLER://${LOOPBACK}:${controllerPort}`];
  if (security) listeners.push(`SECURE://${LOOPBACK}:${securePort}`);
  const properties = { ...singleNode(folder, listeners, controllerPort), ...security?.properties };
  const lines = Object.entries(properties).map(([key, value]) => `${key}=${value.replaceAll('\\', '/')}\n`);
  writeFileSync(configuration, lines.join(''));
  const format = ['format', `--cluster-id=${randomBytes(16).toString('base64url')}`, '--config', configuration];
  await runTool('java', [...java, 'kafka.tools.StorageTool', ...format, ...(security?.formatFlags ?? [])]);

  let child: ChildProcess;
  const isRunning = (): boolean => child.exitCode === null && child.signalCode === null;
  const kill = (): boolean => child.kill('SIGKILL');
  const resume = async (): Promise<void> => {
    const output = openSync(log, 'w');
    child = spawn('java', [...java, 'kafka.Kafka', configuration], { stdio: ['ignore', output, output] });
    closeSync(output);
    process.once('exit', kill);
    while (!readFileSync(log, 'utf8').includes('Kafka Server started')) {
      if (!isRunning()) throw new Error(`The broker did not start:\n${readFileSync(log, 'utf8').slice(-4000)}`);
      await setTimeout(100);
    }
  };
  const crash = async (): Promise<void> => {
    process.off('exit', kill);
    if (isRunning() && kill()) await once(child, 'exit');
  };
  await resume();
  return {
    address: `${LOOPBACK}:${port}`,
    secure: security && { ...security, address: `${LOOPBACK}:${securePort}` },
    crash,
    resume,
    stop: () => crash().then(() => rmSync(folder, { recursive: true, force: true })),
  };
}

function singleNode(folder: string, listeners: readonly string[], controllerPort: number): Record<string, string> {
  return {
    'process.roles': 'broker,controller',
    'node.id': '1',
    'controller.quorum.voters': `1@${LOOPBACK}:${controllerPort}`,
    'controller.listener.names': 'CONTROLLER',
    listeners: listeners.join(),
    'advertised.listeners': listeners.join(),
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SECURE:SASL_SSL',
    'log.dirs': join(folder, 'data'),
    'offsets.topic.replication.factor': '1',
    'offsets.topic.num.partitions': '1',
    'transaction.state.log.replication.factor': '1',
    'transaction.state.log.min.isr': '1',
    'transaction.state.log.num.partitions': '1',
    'group.initial.rebalance.delay.ms': '0',
    'group.min.session.timeout.ms': '1000',
    // After a crash, the broker may register again only once its former self has timed out.
    'broker.session.timeout.ms': '6000',
  };
}
