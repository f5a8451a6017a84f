import { type ChildProcess, fork } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONFIG_NAMES } from '../../lint/config/config.js';
import { Disk, type FileTree } from '../../spec/load/file-tree.js';
import { SPEC_EXTENSION } from '../../spec/load/find-inputs.js';

const POLL_MS = 200;
const CODE = /\.[cm]?[jt]sx?$/;

/** Set for a run that `watch` started, which lints once and says what it depended on. */
const WATCHED = 'ROUTEWRIGHT_WATCHED';

/** Told of what a run depends on, whether or not it exists. */
export interface Dependencies {
  onFile(path: string): void;
  files: FileTree;
}

/**
 * Lints, and again whenever something changes that the last run read or looked for. Each run is this command in a new
 * process, since Node never loads a plugin or a shared config twice.
 */
export async function watch(lintOnce: (dependencies: Dependencies) => Promise<void>): Promise<void> {
  if (process.env[WATCHED] && process.send) return lintAndTell(lintOnce);
  let child: ChildProcess | undefined;
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      child?.kill();
      process.exit(0);
    });
  }
  let stamps = new Map<string, string>();
  for (;;) {
    if (process.stdout.isTTY) process.stdout.write('\x1b[2J\x1b[3J\x1b[H');
    const started = Date.now();
    // A run that dies says nothing, and then what the one before it read is the best guess.
    let paths = [...stamps.keys()];
    child = fork(process.argv[1] as string, process.argv.slice(2), { env: { ...process.env, [WATCHED]: '1' } });
    child.on('message', (message: { dependencies?: string[] }) => {
      paths = message?.dependencies ?? paths;
    });
    await new Promise((ended) => child?.once('close', ended));
    const watched = await withImports([...paths, ...CONFIG_NAMES.map((name) => resolve(name))]);
    const earlier = stamps;
    stamps = new Map(watched.map((path) => [path, stampOf(path)]));
    const changedMeanwhile = (path: string) =>
      earlier.has(path) ? earlier.get(path) !== stamps.get(path) : changedSince(path, started);
    if (watched.some(changedMeanwhile)) continue;
    process.stderr.write('Watching for changes. Press Ctrl+C to stop.\n');
    while (watched.every((path) => stampOf(path) === stamps.get(path))) await sleep(POLL_MS);
    // An editor or a checkout writes in several steps.
    await sleep(POLL_MS / 4);
    stamps = new Map(watched.map((path) => [path, stampOf(path)]));
  }
}

async function lintAndTell(lintOnce: (dependencies: Dependencies) => Promise<void>): Promise<void> {
  const paths = new Set<string>();
  class NotingDisk extends Disk {
    override kindOf(path: string) {
      const kind = super.kindOf(path);
      if (kind !== 'file' || SPEC_EXTENSION.test(path)) paths.add(path);
      return kind;
    }
    override entries(folder: string) {
      paths.add(folder);
      return super.entries(folder);
    }
    override read(path: string, maxBytes: number) {
      paths.add(path);
      return super.read(path, maxBytes);
    }
  }
  try {
    await lintOnce({ onFile: (path) => paths.add(resolve(path)), files: new NotingDisk() });
  } finally {
    await new Promise((sent) => process.send?.({ dependencies: [...paths] }, sent));
  }
}

/** With the user's own files that apps, plugins and custom functions import. */
async function withImports(paths: string[]): Promise<string[]> {
  const all = new Set(paths);
  for (const entry of paths.filter((path) => CODE.test(path) && !path.includes('node_modules'))) {
    const { scanImports } = await import('../dev/scan-imports.js');
    for (const path of await scanImports(entry)) all.add(path);
  }
  return [...all];
}

/** Asking the file system, rather than listening to it, sees an atomic save, a new file and a mounted folder alike. */
function stampOf(path: string): string {
  try {
    const stats = statSync(path);
    if (!stats.isDirectory()) return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
    // An editor's swap file must not start a run.
    return readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.name.startsWith('.') && (entry.isDirectory() || SPEC_EXTENSION.test(entry.name)))
      .map(({ name }) => name)
      .join('/');
  } catch {
    return '\0absent';
  }
}

function changedSince(path: string, time: number): boolean {
  try {
    return statSync(path).ctimeMs > time + 1;
  } catch {
    return false;
  }
}
