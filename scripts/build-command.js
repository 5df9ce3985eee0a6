// Bundles the command over what tsc made of its two entry points, since finding and loading several hundred modules
// is most of a short run. Nothing is minified, so stacks keep their names. The library stays as tsc made it.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const outdir = join(root, 'dist/src/cli');
const REPLAY = join(root, 'src/cli/commands/monitor.ts');
const NOTICES = 'bundle-licences.txt';

/** The packages that an ordinary run loads. The others are loaded from node_modules, if they are needed. */
const BUNDLED = [
  'commander',
  'fastest-levenshtein',
  'fft.js',
  'ml-matrix',
  'papaparse',
  'pino',
  'rxjs',
  'seedrandom',
  'yaml',
  'zod',
];

/** To Node these packages export CommonJS, which cannot be tree-shaken, so the bundle takes their ES modules. */
const ES_MODULES = {
  'ml-matrix': './node_modules/ml-matrix/src/index.js',
  rxjs: './node_modules/rxjs/dist/esm/index.js',
};

const boundaries = {
  name: 'boundaries',
  setup(bundler) {
    // A user's model imports the library, and an error that it throws must be of the class that the command tests for.
    bundler.onResolve({ filter: /\/errors\.js$/ }, ({ path, resolveDir }) =>
      join(resolveDir, path) === join(root, 'src/errors.js') ? { path: '../errors.js', external: true } : undefined,
    );
    const lazy = new Set();
    bundler.onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      if (kind === 'dynamic-import') lazy.add(join(resolveDir, path).replace(/js$/, 'ts'));
    });
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      // As an object, `z` brings in all of Zod with every language. As a namespace, it brings in what is used.
      const source = readFileSync(path, 'utf8').replace("import { z } from 'zod'", "import * as z from 'zod'");
      // A chunk is made for each set of importers. With the same ones throughout, a replay is one file and not forty.
      return { contents: lazy.has(path) ? `${source}\nimport ${JSON.stringify(REPLAY)};` : source, loader: 'ts' };
    });
  },
};

const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
for (const name of existsSync(outdir) ? readdirSync(outdir) : [])
  if (name.startsWith('bundle-')) rmSync(join(outdir, name));

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/main.ts', 'src/cli/worker.ts'],
  outdir,
  // Beside the entry points, so that one relative path leads from any of them to the errors.
  chunkNames: 'bundle-[name]-[hash]',
  bundle: true,
  // It puts the values of constants in their place, which a bundle would otherwise read as variables.
  minifySyntax: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  alias: ES_MODULES,
  plugins: [boundaries],
  banner: {
    js: `// For the licences of the packages in this file, see ${NOTICES}.
import { createRequire as createBundleRequire } from 'node:module';
const require = createBundleRequire(import.meta.url);`,
  },
  sourcemap: 'linked',
  sourcesContent: false,
  metafile: true,
  logLevel: 'warning',
});

/** A package's licence file, or else the part of its README that has the licence. */
function noticeOf(folder) {
  const read = (name) => readFileSync(join(root, folder, name), 'utf8');
  const { name, version, license } = JSON.parse(read('package.json'));
  const files = readdirSync(join(root, folder));
  const file = files.find((each) => /^licen[cs]e/i.test(each));
  const readme = files.find((each) => /^readme/i.test(each));
  const text = file ? read(file) : readme && /^#* *licen[cs]e\b.*/ims.exec(read(readme))?.[0];
  if (!text) throw new Error(`Cannot bundle ${name}: the text of its licence was not found.`);
  return `${name} ${version} (${license})\n\n${text.trim()}\n`;
}

const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
writeFileSync(
  join(outdir, NOTICES),
  [...new Set(folders)]
    .sort()
    .map(noticeOf)
    .join(`\n${'-'.repeat(80)}\n\n`),
);
