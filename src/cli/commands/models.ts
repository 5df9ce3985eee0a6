import { describeModelTypes } from '../../models/registry.js';
import { printLines } from '../display/print.js';
import { styleFor } from '../display/style.js';
import type { Host } from '../host.js';

export function listModels(host: Host): Promise<void> {
  const style = styleFor(host.stdout, host.env);
  const types = describeModelTypes();
  const width = Math.max(...types.flatMap(({ options }) => options.map(({ name }) => name.length)));
  const lines = types.flatMap(({ type, summary, engines, options }) => [
    '',
    `${style.bold(type)} ${style.dim(`(engine: ${engines.join(' or ')})`)}`,
    `  ${summary}`,
    ...options.map((option) => {
      const fallback = option.default === undefined ? '' : style.dim(` (default: ${JSON.stringify(option.default)})`);
      return `    ${option.name.padEnd(width)}  ${option.description}${fallback}`;
    }),
  ]);
  return printLines(host, lines.slice(1));
}
