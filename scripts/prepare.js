// npm runs this before it packs, links or installs a clone, and has not always installed the build's tools by then.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const { _PACOTE_NO_PREPARE_: gitUrls, npm_config_global_prefix: prefix = '' } = process.env;
const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/evidence-monitor');

function npm(command) {
  // Standard output is left to the npm that called, which prints the tarball's name there.
  const { status } = spawnSync(`npm ${command}`, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// For a git URL, npm runs `npm install` in a temporary clone, then runs this script again and packs the clone. Under
// `npm install -g` that inner install inherits the flag: it fetches no tools, and replaces the package's global folder
// by a link to the clone, which is soon deleted. So the folder is put back, and the build waits for the second run.
//
// Dependencies unpacked into the folder meanwhile would be lost. npm holds them back until it has unpacked a package
// that has `bundleDependencies`, which is the only reason that package.json names one.
if (gitUrls && existsSync(installed) && realpathSync(installed) === realpathSync(root)) {
  unlinkSync(installed);
  mkdirSync(installed);
  process.exit(0);
}

if (!existsSync(join(root, 'node_modules'))) {
  // These flags undo what the calling npm passes down in the environment.
  npm('ci --ignore-scripts --include=dev --include=optional --no-global --location=project --no-dry-run --no-audit');
} else if (!existsSync(join(root, 'node_modules/assemblyscript'))) {
  console.error('The build needs the development dependencies. Run `npm ci --include=dev` first.');
  process.exit(1);
}
npm('run build');
