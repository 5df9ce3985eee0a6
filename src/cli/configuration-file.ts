import { createReadStream } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { LineCounter, parseDocument } from 'yaml';
import { encodingOf } from '../../connectors/formats/encoding.js';
import { reasonOf } from '../../connectors/system-errors.js';
import { ConfigurationError } from '../errors.js';
import { quote } from '../records/text.js';
import { importDefinition } from '../pipeline/threads/model-modules.js';

/** The parser's time grows with the square of the keys, and a mebibyte of them takes minutes. */
const LARGEST_FILE_BYTES = 1 << 17;
const MOST_ALIASES = 100;

type Mapping = Record<string, unknown>;

/** The keys of a YAML or JSON file, not yet validated, with the models that it names by `module` imported. */
export async function readConfiguration(path: string): Promise<Mapping> {
  const configuration = parse(await readText(path), path) ?? {};
  if (!isMapping(configuration)) {
    throw new ConfigurationError(`${path}: expected keys and values, such as "falseAlarmEvery: 100000".`);
  }
  if (!Array.isArray(configuration.models)) return configuration;
  const models = await Promise.all(
    configuration.models.map((entry: unknown, index) => importModel(entry, index, path)),
  );
  return { ...configuration, models };
}

async function readText(path: string): Promise<string> {
  const bytes = await buffer(createReadStream(path, { end: LARGEST_FILE_BYTES })).catch((error: unknown) => {
    throw new ConfigurationError(`Cannot read ${path}: ${reasonOf(error)}.`);
  });
  if (bytes.length > LARGEST_FILE_BYTES) throw new ConfigurationError(`${path} is larger than the limit of 128 KiB.`);
  const lines = new TextDecoder(encodingOf(bytes)).decode(bytes).split(/\r\n|\r|\n/);
  const garbled = lines.findIndex((line) => line.replace(/(^|\s)#.*/, '').includes('\ufffd'));
  if (garbled >= 0)
    throw new ConfigurationError(`${path}:${garbled + 1}: the text is not UTF-8. Save the file as UTF-8.`);
  // Text pasted from a web page brings no-break spaces and code fences with it.
  return lines.map((line) => (line.startsWith('```') ? '' : line.replaceAll('\u00a0', ' '))).join('\n');
}

/** JSON is YAML too, so one parser gives both the same messages. */
function parse(text: string, path: string): unknown {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    const { line, col } = lineCounter.linePos(problem.pos[0]);
    throw new ConfigurationError(
      `${path}:${line}:${col}: ${problem.code === 'RESOURCE_EXHAUSTION' ? 'nested too deeply' : problem.message}.`,
    );
  }
  try {
    return document.toJS({ maxAliasCount: MOST_ALIASES });
  } catch (error) {
    throw new ConfigurationError(`${path}: ${reasonOf(error)}.`);
  }
}

async function importModel(entry: unknown, index: number, configurationPath: string): Promise<unknown> {
  if (!isMapping(entry) || !Object.hasOwn(entry, 'module')) return entry;
  const { module, ...rest } = entry;
  const place = `${configurationPath}: models[${index}].module`;
  if (typeof module !== 'string') throw new ConfigurationError(`${place}: expected the path of a JavaScript file.`);

  const url = pathToFileURL(resolve(dirname(configurationPath), module)).href;
  const definition = await importDefinition(url).catch((error: unknown) => {
    const isAbsent = error instanceof Error && 'url' in error && error.url === url;
    throw new ConfigurationError(
      `${place}: cannot load ${quote(module)}: ${isAbsent ? 'no such file' : reasonOf(error)}.`,
    );
  });
  if (definition === undefined) {
    throw new ConfigurationError(`${place}: ${quote(module)} must have "export default defineModel(…)".`);
  }
  return { ...rest, definition };
}

function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
