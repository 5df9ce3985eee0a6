// Speed and accuracy against Python's samplers and change detectors, on the same data and one core:
// npm run bench:peers [-- --only PATTERN --minutes N --rows N --stream-rows N --seeds N --seed N]
// PATTERN is matched against names such as "evidence softmax dynesty" and "detection FOCuS".
// The Python environments are kept in EVMON_PEERS_CACHE, or else the user's cache. EVMON_PYTHON names the interpreter.
import { arch, cpus, totalmem, type } from 'node:os';
import { parseArgs } from 'node:util';
import { compareDetection, DETECTION_PEERS } from './peers/detection.js';
import { compareEvidence, EVIDENCE_PEERS, type EvidencePeer } from './peers/evidence.js';
import { PROBLEMS } from './peers/problems.js';
import { BenchError, versionsOf } from './peers/python.js';

const { values: flags } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    minutes: { type: 'string', default: '2' },
    rows: { type: 'string', default: '1e5' },
    'stream-rows': { type: 'string', default: '5e5' },
    seeds: { type: 'string', default: '40' },
    seed: { type: 'string', default: '1' },
  },
});

function wholeNumber(name: keyof typeof flags, least: number): number {
  const value = Number(flags[name]);
  if (!Number.isInteger(value) || value < least) throw new BenchError(`--${name} must be a whole number from ${least}`);
  return value;
}

function main(): void {
  const limit = 60 * Number(flags.minutes);
  if (!(limit > 0 && limit < Infinity)) throw new BenchError('--minutes must be a number above 0');
  const seed = wholeNumber('seed', 0);
  const evidence = { rows: wholeNumber('rows', 100), limit, seed };
  const detection = { rows: wholeNumber('stream-rows', 1000), seeds: wholeNumber('seeds', 1), seed };

  const wanted = (name: string): boolean => new RegExp(flags.only, 'i').test(name.replace('–', '-'));
  const samplersOf = (model: string): EvidencePeer[] =>
    EVIDENCE_PEERS.filter(({ name }) => wanted(`evidence ${model} ${name}`));
  const samplers = Object.keys(PROBLEMS).flatMap(samplersOf);
  const detectors = DETECTION_PEERS.filter((name) => wanted(`detection ${name}`));
  if (samplers.length + detectors.length === 0) throw new BenchError(`--only ${flags.only} matches nothing`);

  const needed = new Set(samplers.map(({ requirements }) => requirements));
  const software = [`Node ${process.versions.node}`];
  if (needed.has('requirements.txt') || detectors.length > 0)
    software.push(
      versionsOf('requirements.txt', ['dynesty', 'blackjax', 'jax', 'river', 'changepoint-online', 'numpy']),
    );
  if (needed.has('requirements-particles.txt'))
    software.push(versionsOf('requirements-particles.txt', ['particles', 'numpy']));
  console.log(
    `${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, ${type()} ${arch()}. ${software.join('; ')}.`,
  );
  console.log('Times are processor seconds over all threads, with the wall clock beside them if it is 10% away.');

  compareEvidence(samplersOf, evidence);
  compareDetection(detectors, detection);
}

try {
  main();
} catch (error) {
  if (!(error instanceof BenchError)) throw error;
  console.error(`bench:peers: ${error.message}`);
  process.exitCode = 1;
}
