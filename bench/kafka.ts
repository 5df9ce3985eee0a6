/**
 * What Kafka costs: throughput against a replay of the same JSON Lines from a file, and the time from the deciding
 * message to its alert in another topic. It uses the broker of KAFKA_BROKERS, or starts one.
 */
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import kafkajs from '../connectors/kafka/library.js';
import { startBroker } from '../scripts/kafka/broker.js';
import type { MonitorEvent } from '../src/monitor/events.js';
import { Random } from '../src/numerics/random.js';
import { COMMAND } from './command.js';
import { count, markdownTable } from './report.js';

const MAIN = process.env.EVMON_MAIN ?? COMMAND;
const ROWS = Number(process.argv[2] ?? 300_000);
const REPEATS = 3;
const LATENCY = { messagesASecond: 10, sensors: 5, quietRows: 300, changedRows: 40 };

const broker = process.env.KAFKA_BROKERS ? undefined : await startBroker();
const brokers = broker?.address ?? process.env.KAFKA_BROKERS!;
const kafka = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.NOTHING });
const folder = mkdtempSync(join(tmpdir(), 'evmon-bench-'));
const newName = (): string => `bench-${randomUUID()}`;
const urlOf = (topic: string): string => `kafka://${brokers}/${topic}`;
const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Runs the command to its end, or until it has printed the evidence for `rows` rows, and gives the seconds taken. */
async function time(args: string[], rows = Infinity): Promise<number> {
  const start = performance.now();
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: ['ignore', 'pipe', 'ignore'] });
  createInterface(child.stdout).on('line', (line) => {
    const event = JSON.parse(line) as MonitorEvent;
    if (event.type === 'evidence' && event.rows >= rows && !child.killed) child.kill();
  });
  const [code] = (await once(child, 'close')) as [number | null];
  if (code !== 0) throw new Error(`evmon ${args.join(' ')} exited with ${code}.`);
  return (performance.now() - start) / 1000;
}

async function throughput(): Promise<string> {
  const [file, topic, single] = [join(folder, 'rows.jsonl'), newName(), join(folder, 'single.yaml')];
  writeFileSync(single, 'models: [{ type: gaussian }]');
  for (const out of [file, urlOf(topic)]) await time(['simulate', 'latency', '--rows', String(ROWS), '--out', out]);
  const rows: string[][] = [];
  for (const [name, flags] of [
    ['default', ['--json']],
    ['one gaussian', ['--json', '--config', single]],
  ] as const) {
    const seconds: number[][] = [[], [], []];
    for (let repeat = 0; repeat < REPEATS; repeat++) {
      seconds[0].push(await time(['replay', file, ...flags]));
      seconds[1].push(await time(['replay', urlOf(topic), ...flags]));
      // The last evidence event comes within a batch of the end.
      seconds[2].push(
        await time(['watch', urlOf(topic), '--group', newName(), '--out', urlOf(newName()), ...flags], ROWS - 500),
      );
    }
    const ratio = (taken: number[]): string =>
      median(taken.map((each, repeat) => seconds[0][repeat] / each)).toFixed(2);
    rows.push([name, count(Math.round(ROWS / median(seconds[0]))), ratio(seconds[1]), ratio(seconds[2])]);
  }
  return markdownTable(['Models', 'File, rows a second', 'Topic ÷ file', 'Group, topic to topic ÷ file'], rows);
}

/** Sensors step up one after another. Each delay ends when a reader of committed messages has the alert. */
async function latency(): Promise<string> {
  const { messagesASecond, sensors, quietRows, changedRows } = LATENCY;
  const [input, output, random] = [newName(), newName(), new Random(1)];
  const [admin, producer, consumer] = [
    kafka.admin(),
    kafka.producer(),
    kafka.consumer({ groupId: newName(), maxWaitTimeInMs: 500 }),
  ];
  await Promise.all([admin.connect(), producer.connect(), consumer.connect()]);
  await admin.createTopics({
    topics: [input, output].map((topic) => ({ topic, numPartitions: 1 })),
    waitForLeaders: false,
  });
  const args = ['watch', urlOf(input), '--key', 'kafka.key', '--group', newName(), '--out', urlOf(output)];
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: 'ignore' });
  const closed = once(child, 'close');
  const sentAt = new Map<string, number>();
  const alertedKeys = new Set<string | null>();
  const delays: number[] = [];
  try {
    const send = (key: number, rows: number, level: number): Promise<unknown> => {
      const messages = Array.from({ length: rows }, () => ({
        key: String(key),
        value: String(level + random.normal()),
      }));
      return producer.send({ topic: input, messages });
    };
    await consumer.subscribe({ topic: output, fromBeginning: true });
    await consumer.run({
      eachMessage({ message }) {
        const event = JSON.parse(String(message.value)) as MonitorEvent;
        alertedKeys.add(event.key);
        const sent = event.type === 'alert' && event.kind === 'change' && sentAt.get(`${event.key} ${event.row}`);
        if (sent) delays.push(performance.now() - sent);
        return Promise.resolve();
      },
    });
    for (let key = 0; key < sensors; key++) await send(key, quietRows, 0);
    while (alertedKeys.size < sensors && child.exitCode === null) await setTimeout(50);
    for (let key = 0; key < sensors; key++) {
      for (let row = quietRows; row < quietRows + changedRows; row++) {
        sentAt.set(`${key} ${row}`, performance.now());
        await Promise.all([send(key, 1, 4), setTimeout(1000 / messagesASecond)]);
      }
    }
  } finally {
    child.kill();
    await Promise.all([closed, admin.disconnect(), producer.disconnect(), consumer.disconnect()]);
  }
  if (delays.length === 0) throw new Error('No alert arrived.');
  const row = [`${delays.length} of ${sensors}`, median(delays).toFixed(0), Math.max(...delays).toFixed(0)];
  return markdownTable(['Alerts', 'Median delay, ms', 'Longest, ms'], [row]);
}

try {
  console.log(`${count(ROWS)} rows, start-up included; the median of ${REPEATS} runs.\n\n${await throughput()}\n`);
  console.log(`At ${LATENCY.messagesASecond} messages a second, in a group:\n\n${await latency()}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
  await broker?.stop();
}
