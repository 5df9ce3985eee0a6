import { ConfigurationError } from '../../errors.js';
import type { MonitorOptions } from '../../monitor/options.js';

/** Options that can be posted to a thread: a model's `definition` is the address of its module. */
export type PortableOptions = Omit<MonitorOptions, 'models'> & { readonly models?: readonly object[] };

const addresses = new Map<unknown, string>();

/** The default export of the module at `url`. */
export async function importDefinition(url: string): Promise<unknown> {
  const { default: definition } = (await import(url)) as { default?: unknown };
  addresses.set(definition, url);
  return definition;
}

export function portableOptions(options: MonitorOptions): PortableOptions {
  const models = options.models?.map((entry) => {
    if (!('definition' in entry)) return entry;
    if (addresses.has(entry.definition)) return { ...entry, definition: addresses.get(entry.definition) };
    throw new ConfigurationError('workers: a model that is given as a definition cannot be sent to another thread.');
  });
  return { ...options, models };
}

/** The reverse of `portableOptions`. */
export async function importOptions({ models, ...options }: PortableOptions): Promise<unknown> {
  if (!models) return options;
  const imported = models.map(async (entry) =>
    'definition' in entry ? { ...entry, definition: await importDefinition(entry.definition as string) } : entry,
  );
  return { ...options, models: await Promise.all(imported) };
}
