import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readConfiguration } from '../../src/cli/configuration-file.js';
import { resolveSettings } from '../../src/cli/settings.js';
import { temporaryFolder } from '../connectors/folder.js';
import { evmon, simulated } from './evmon.js';

const yaml = 'columns: [débit]\nseed: 7\n';

test.each<[string, string | Buffer]>([
  ['YAML', yaml],
  ['JSON with tabs', JSON.stringify({ columns: ['débit'], seed: 7 }, null, '\t')],
  ['a byte-order mark', `\ufeff${yaml}`],
  ['UTF-16', Buffer.from(`\ufeff${yaml}`, 'utf16le')],
  ['a comment in Windows-1252', Buffer.concat([Buffer.from('# é\n', 'latin1'), Buffer.from(yaml)])],
  ['CR line ends', yaml.replaceAll('\n', '\r')],
  ['text pasted from a web page', `\`\`\`yaml\n${yaml.replaceAll(' ', '\u00a0')}\`\`\`\n`],
])('reads %s', async (_, content) => {
  expect(await readConfiguration(temporaryFolder()('settings', content))).toEqual({ columns: ['débit'], seed: 7 });
});

test('flags override the file, and only the flags that were given', async () => {
  const config = temporaryFolder()('a.yaml', 'seed: 1\nminShift: 2\nspeed: 60x\njson: true\n');
  expect(await resolveSettings({ config, seed: 5 })).toEqual({
    monitor: { seed: 5, minShift: 2 },
    comparison: {},
    speed: 60,
    workers: 1,
    allowGap: false,
    checkpointEvery: 30_000,
    kafka: { sessionTimeout: 30_000 },
    sinks: [],
    json: true,
    failOnAlert: false,
  });

  const data = await simulated('steady', 100);
  const byFile = await evmon(['replay', '-', '--config', temporaryFolder()('b.yaml', 'standardize: false')], data);
  expect(byFile).toEqual(await evmon(['replay', '-', '--no-standardize'], data));
  expect(byFile).not.toEqual(await evmon(['replay', '-'], data));
});

test('a model module is found beside the configuration', async () => {
  const path = temporaryFolder();
  path('mine.mjs', 'export default { marker: 1 };');
  expect(await readConfiguration(path('a.yaml', 'models: [{ name: mine, module: ./mine.mjs }]'))).toEqual({
    models: [{ name: 'mine', definition: { marker: 1 } }],
  });
});

test.each([
  ['batchSise: 5', /a\.yaml: .*batchSise.*batchSize/],
  ['failOnAlerts: true', /failOnAlerts.*failOnAlert/],
  ['minShift: lots', /a\.yaml: .*minShift/],
  ['seed: 1\nseed: 2', /a\.yaml:2:1: /],
  [Buffer.from(yaml, 'latin1'), /a\.yaml:1: the text is not UTF-8/],
  ['- seed', /expected keys and values/],
  ['models: [{ name: m, module: ./absent.js }]', /models\[0\]\.module: cannot load "\.\/absent\.js"/],
  [`a: &a [1]\nb: [${'*a,'.repeat(200)}]`, /alias/],
  [`# ${'x'.repeat(2 ** 17)}`, /limit of 128 KiB/],
])('explains a bad configuration (%#)', async (content, message) => {
  const { code, stderr } = await evmon(['replay', '-', '--config', temporaryFolder()('a.yaml', content)]);
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
});

test.each([
  ['latency', []],
  ['keyed', ['--key', 'sensor']],
  ['regression', ['--target', 'y']],
])('what init writes for %s gives the same events as no configuration', async (scenario, flags) => {
  const data = (await simulated(scenario, 300)).replace('cpu', '"cpu: [a, b] #1"').replace('requests', 'true');
  const config = temporaryFolder()('a.yaml');
  expect((await evmon(['init', '-', '--out', config, ...flags], data)).code).toBe(0);
  const configured = await evmon(['replay', '-', '--json', '--config', config], data);
  expect(configured.code).toBe(0);
  expect(configured.stdout).toBe((await evmon(['replay', '-', '--json', ...flags], data)).stdout);
});

test('every example that init comments out is valid', async () => {
  const { stdout } = await evmon(['init', '-'], await simulated('steady', 50));
  const config = temporaryFolder()('a.yaml', stdout.replace(/^# (?=[a-z]\w+: )/gm, ''));
  expect((await resolveSettings({ config })).monitor).toMatchObject({ period: '1d', key: 'host' });
});

test('init never overwrites', async () => {
  const config = temporaryFolder()('a.yaml', 'mine');
  const { code, stderr } = await evmon(['init', '-', '--out', config], await simulated('steady', 50));
  expect([code, readFileSync(config, 'utf8')]).toEqual([2, 'mine']);
  expect(stderr).toContain('already exists');
});
