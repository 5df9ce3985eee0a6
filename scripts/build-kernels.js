// Compiles assembly/ to WebAssembly, and embeds it in a module, so that the core needs no file system to load it.
import { Buffer } from 'node:buffer';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import compiler from 'assemblyscript/asc';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const options = ['--enable', 'simd', '--runtime', 'stub', '--optimizeLevel', '3', '--noAssert', '--use', 'abort='];
// That warning is for vectors that cross to JavaScript, and none does.
options.push('--disableWarning', '112');

let binary;
const { error } = await compiler.main(
  ['assembly/index.ts', '--baseDir', root, '--outFile', 'kernels.wasm', ...options],
  {
    stderr: process.stderr,
    writeFile: (_, contents) => (binary = Buffer.from(contents)),
  },
);
if (error) throw error;

writeFileSync(
  join(root, 'src/numerics/simd/binary.ts'),
  `// Made from assembly/ by scripts/build-kernels.js.\nexport const BINARY = '${binary.toString('base64')}' as string;\n`,
);
