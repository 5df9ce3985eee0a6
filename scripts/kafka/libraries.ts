import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const PROJECT = fileURLToPath(new URL('pom.xml', import.meta.url));
const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

/** Runs a program to its end, and says what to install if it is absent. */
export async function runTool(program: string, args: readonly string[]): Promise<void> {
  try {
    await promisify(execFile)(program, args, { maxBuffer: 1 << 26 });
  } catch (error) {
    const { code, stdout, stderr } = error as { code?: unknown; stdout?: string; stderr?: string };
    const reason = code === 'ENOENT' ? 'is not installed. A broker needs Java 17 or later, and Maven.' : 'failed:';
    throw new Error(`${program} ${reason}\n${stdout ?? ''}${stderr ?? ''}`, { cause: error });
  }
}

/** The class path of Apache Kafka, which Maven fetches into the user's cache the first time. */
export async function kafkaClassPath(): Promise<string> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'evidence-monitor');
  const folder = join(cache, `kafka-${createHash('sha256').update(readFileSync(PROJECT)).digest('hex').slice(0, 12)}`);
  if (!existsSync(folder)) {
    console.error(`Fetching Apache Kafka into ${folder}.`);
    mkdirSync(cache, { recursive: true });
    // An interrupted download must not pass for a whole one.
    const partial = mkdtempSync(`${folder}.partial-`);
    try {
      await runTool('mvn', ['-B', '-q', '-f', PROJECT, COPY_DEPENDENCIES, `-DoutputDirectory=${partial}`]);
      if (!existsSync(folder)) renameSync(partial, folder);
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return join(folder, '*');
}
