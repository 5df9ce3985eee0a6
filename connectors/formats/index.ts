import { extname } from 'node:path';
import { csv } from './csv.js';
import type { Format } from './format.js';
import { jsonLines } from './json-lines.js';

export const formats: readonly Format[] = [csv, jsonLines];

/** The format that a file's first lines show, else the one that its name suggests, else CSV. */
export function chooseFormat(name: string, firstLines: readonly string[] = []): Format {
  const extension = extname(name).toLowerCase();
  return (
    formats.find((format) => firstLines.some((line) => format.recognises(line))) ??
    formats.find((format) => format.extensions.includes(extension)) ??
    csv
  );
}
