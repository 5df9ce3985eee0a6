import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));

function importsOf(file: string): string[] {
  const paths = readFileSync(join(root, file), 'utf8').matchAll(/(?:from |import[ (])'(\.[^']*)\.js'/g);
  return Array.from(paths, ([, path]) => join(dirname(file), `${path}.ts`));
}

test('no file of src or connectors imports itself through others, even for types alone', () => {
  const files = ['src', 'connectors'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => join(folder, file)),
  );
  expect(importsOf(join('src', 'index.ts'))).toContain(join('src', 'errors.ts'));
  const unvisited = new Set(files);
  const circles: string[] = [];
  function visit(file: string, path: string[]): void {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (unvisited.delete(file)) for (const next of importsOf(file)) visit(next, [...path, file]);
  }
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});
