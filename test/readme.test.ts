import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const root = new URL('..', import.meta.url);
const codeIn = (page: string) => /```js\n(.*?)```/s.exec(readFileSync(new URL(page, root), 'utf8'))![1];
// The package's own name resolves to its build, as it does for a user.
const node = (args: string[], input: string) =>
  execFileSync(process.execPath, args, { cwd: root, input, encoding: 'utf8', stdio: 'pipe' });

test("the README's library example prints what its comment says", () => {
  const code = codeIn('README.md');
  const promised = /\/\/ (.*)\n$/.exec(code)![1];
  expect(node(['--input-type=module'], code).trim()).toBe(promised);
});

test('the documented model is the shipped one, and wins on its own data through its configuration', () => {
  expect(codeIn('docs/library.md')).toBe(readFileSync(new URL('scenarios/custom/weibull.js', root), 'utf8'));
  const waits = Array.from({ length: 400 }, (_, row) => (-Math.log(((row + 0.5) * 0.6180339887) % 1)) ** (1 / 0.8));
  const output = node(
    ['dist/src/cli/main.js', 'replay', '-', '--json', '--config', 'scenarios/custom/weibull.yaml'],
    waits.join('\n'),
  );
  const { models, posteriors } = JSON.parse(output.trim().split('\n').at(-1)!);
  expect(models.weibull.probability).toBeGreaterThan(0.99);
  expect(posteriors.weibull.shape.mean).toBeCloseTo(0.8, 1);
});
