import eslint from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** The architecture, lowest layer first. A folder may import only from those before it. */
const layers = [
  'src/numerics',
  'src/records',
  'src/models',
  'src/inference',
  'src/detection',
  'src/monitor',
  'src/state',
  'src/estimators',
  'src/conformance',
  'connectors',
  'src/pipeline',
  'src/node',
  'scenarios',
  'src/dashboard',
  'src/cli',
];

/** The public `Monitor` joins `src/monitor` to `src/state`, so it comes after both. */
const facade = ['src/monitor/monitor.ts'];

function forbiddenImports(layer) {
  const above = layers.slice(layers.indexOf(layer) + 1).map((folder) => folder.replace('src/', ''));
  if (layer === 'scenarios') above.push('connectors', 'pipeline', 'node');
  const patterns = [{ regex: `^(\\.\\./)+(src/)?(${above.join('|')})/`, message: `${layer} is a lower layer.` }];
  if (layers.indexOf(layer) < layers.indexOf('connectors'))
    patterns.push({ regex: '^node:', message: 'The core does no I/O.' });
  return patterns;
}

const restrict = (files, patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const noFacade = { regex: '/monitor\\.js$', message: 'Monitor comes after src/monitor and src/state.' };

const layerRules = [
  ...layers.slice(0, -1).map((layer) => {
    const isBeforeFacade = layer === 'src/monitor' || layer === 'src/state';
    return restrict([`${layer}/**`], [...forbiddenImports(layer), ...(isBeforeFacade ? [noFacade] : [])]);
  }),
  restrict(facade, forbiddenImports('src/state')),
];

export default defineConfig(
  { ignores: ['dist/', 'build/'] },
  eslint.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly' } } },
  {
    files: ['{src,connectors,scenarios,bench,scripts}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
    },
  },
  layerRules,
);
