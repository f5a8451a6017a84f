import { lstatSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';

/** Lists what a build wrote, which is all that a later one may replace or remove. */
export const MANIFEST = '.routewright-build.json';
const MANIFEST_VERSION = 1;

export type Files = ReadonlyMap<string, string | Uint8Array>;

interface Ownership {
  /** A file that the user has made their own since a build wrote it. */
  adopted?: string | undefined;
  /** Names that may be written over whoever wrote them. */
  replaceable?: readonly string[];
}

/** Makes `files` the build's part of `folder`: all of them or, if anything fails, none. */
export function writeOutputFolder(folder: string, files: Files, { adopted, replaceable = [] }: Ownership = {}): void {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new Error(`Cannot build into ${folder}: it is not a folder`);
  }
  const earlier = [...readManifest(folder), ...replaceable].filter(
    (name) => resolve(folder, name) !== (adopted && resolve(adopted)),
  );
  const isOurs = (name: string) => earlier.includes(name) && !entryAt(join(folder, name))?.isDirectory();
  const foreign = [...files.keys()].filter((name) => entryAt(join(folder, name)) && !isOurs(name));
  if (foreign.length > 0) {
    throw new Error(
      `Cannot build into ${folder}: it has ${foreign.join(' and ')}, which no build wrote. ` +
        'Move or delete what is in the way, or choose another --out.',
    );
  }
  const manifest = `${JSON.stringify({ version: MANIFEST_VERSION, files: [...files.keys()] }, null, 2)}\n`;
  const created = mkdirSync(folder, { recursive: true });
  try {
    replace(folder, [MANIFEST, ...earlier.filter(isOurs)], new Map([[MANIFEST, manifest], ...files]));
  } catch (error) {
    if (created) rmSync(created, { recursive: true });
    throw error;
  }
}

/** Writes everything aside first, so that only renames, which can be undone, touch what is there. */
function replace(folder: string, oldNames: readonly string[], files: Files): void {
  const staging = mkdtempSync(join(folder, '.routewright-'));
  const moves: [from: string, to: string][] = [];
  const move = (from: string, to: string) => {
    mkdirSync(dirname(to), { recursive: true });
    renameSync(from, to);
    moves.push([from, to]);
  };
  try {
    for (const [index, content] of [...files.values()].entries()) writeFileSync(join(staging, `${index}`), content);
    for (const name of oldNames) if (entryAt(join(folder, name))) move(join(folder, name), join(staging, 'old', name));
    for (const [index, name] of [...files.keys()].entries()) move(join(staging, `${index}`), join(folder, name));
  } catch (error) {
    for (const [from, to] of moves.reverse()) renameSync(to, from);
    throw error;
  } finally {
    rmSync(staging, { recursive: true });
  }
}

function readManifest(folder: string): string[] {
  const path = join(folder, MANIFEST);
  if (!entryAt(path)) return [];
  const { version, files } = parseOrEmpty(readFileSync(path, 'utf8'));
  if (typeof version === 'number' && version > MANIFEST_VERSION) {
    throw new Error(`${folder} was built by a newer Routewright. Upgrade, or delete the folder.`);
  }
  const isInside = (name: unknown) =>
    typeof name === 'string' && !isAbsolute(name) && !/(^|[\\/])\.\.([\\/]|$)/.test(name);
  if (!Array.isArray(files) || !files.every(isInside)) throw new Error(`${path} is damaged. Delete the folder.`);
  return files;
}

function parseOrEmpty(json: string): { version?: unknown; files?: unknown } {
  try {
    return JSON.parse(json) ?? {};
  } catch {
    return {};
  }
}

function entryAt(path: string) {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}
