// Bundles the dashboard's front end into dist, so that the packed package needs neither esbuild nor uPlot.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const uplot = dirname(createRequire(import.meta.url).resolve('uplot/package.json'));
// Browsers normalise line ends before they check the script's hash.
const licence = readFileSync(join(uplot, 'LICENSE'), 'utf8').replaceAll('\r', '').trim();

await build({
  absWorkingDir: root,
  entryPoints: { page: 'src/dashboard/page/main.ts' },
  outdir: 'dist/dashboard',
  bundle: true,
  minify: true,
  format: 'iife',
  target: 'es2022',
  banner: { js: `/*! Includes uPlot.\n\n${licence}\n*/` },
  logLevel: 'warning',
});
