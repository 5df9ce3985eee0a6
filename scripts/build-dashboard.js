// Bundles the dashboard's front end into dist, so that the packed package needs neither esbuild nor the page's libraries.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
// Browsers normalise line ends before they check the script's hash.
const licenceOf = (name) =>
  readFileSync(join(root, 'node_modules', name, 'LICENSE'), 'utf8')
    .replaceAll('\r', '')
    .trim();
const notices = ['uplot', 'd3-array', 'd3-time'].map((name) => `/*! Includes ${name}.\n\n${licenceOf(name)}\n*/`);

await build({
  absWorkingDir: root,
  entryPoints: { page: 'src/dashboard/page/main.ts' },
  outdir: 'dist/dashboard',
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  banner: { js: notices.join('\n') },
  logLevel: 'warning',
});
