import { type Dirent, readdirSync, statSync } from 'node:fs';
import { basename, join, relative, resolve, sep } from 'node:path';

/** A file to load. One that a folder or a glob turned up may prove to be no part; one that was named is a part. */
export interface InputFile {
  path: string;
  named: boolean;
}

export const SPEC_EXTENSION = /\.(?:ya?ml|json)$/i;
/** The linter's config and baseline, and other tools' files that are often found beside specs. */
const NEVER_A_SPEC =
  /^(?:openapi-lint(?:[.-].*)?|package(?:-lock)?|npm-shrinkwrap|pnpm-(?:lock|workspace)|[tj]sconfig(?:\..*)?|biome|redocly|cdk(?:\.context)?)\.\w+$/i;

/** Expands files, folders and globs, in the order given. What each folder or glob holds is sorted by name. */
export async function findInputs(
  inputs: readonly string[],
  cwd: string,
  skip: readonly string[],
): Promise<InputFile[]> {
  const skipped = new Set(skip.map((path) => resolve(cwd, path)));
  const isCandidate = (path: string) =>
    SPEC_EXTENSION.test(path) && !NEVER_A_SPEC.test(basename(path)) && !skipped.has(path);
  const files = new Map<string, InputFile>();
  for (const input of inputs) {
    const path = resolve(cwd, input);
    const kind = kindOf(path);
    if (kind === 'file') {
      files.set(path, { path, named: true });
      continue;
    }
    const found = (kind === 'folder' ? filesUnder(path) : await matchGlob(input, cwd)).filter(isCandidate);
    if (found.length === 0) throw new Error(`Found no YAML or JSON spec in ${input}`);
    for (const match of found.sort()) if (!files.has(match)) files.set(match, { path: match, named: false });
  }
  return [...files.values()];
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** Links to files are taken; links to folders are not entered, since they may lead in circles. */
function filesUnder(folder: string, levels = Number.POSITIVE_INFINITY): string[] {
  const isFile = (entry: Dirent, path: string) => entry.isFile() || (entry.isSymbolicLink() && kindOf(path) === 'file');
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return levels > 1 ? filesUnder(path, levels - 1) : [];
    return isFile(entry, path) ? [path] : [];
  });
}

async function matchGlob(written: string, cwd: string): Promise<string[]> {
  const { default: picomatch } = await import('picomatch');
  const { base, glob, isGlob } = picomatch.scan(written.replaceAll(sep, '/'), { unescape: true });
  if (!isGlob) throw new Error(`${written} does not exist`);
  const folder = resolve(cwd, base);
  const matches = picomatch(glob);
  const levels = glob.includes('**') ? undefined : glob.split('/').length;
  const files = kindOf(folder) === 'folder' ? filesUnder(folder, levels) : [];
  return files.filter((path) => matches(relative(folder, path).replaceAll(sep, '/')));
}
