import { basename, join, relative, resolve, sep } from 'node:path';
import type { FileTree } from './file-tree.js';

/** A file to load. One that a folder or a glob turned up may prove to be no part; one that was named is a part. */
export interface InputFile {
  path: string;
  named: boolean;
}

export const SPEC_EXTENSION = /\.(?:ya?ml|json)$/i;
/** The linter's config and baseline, and other tools' files that are often found beside specs. */
const NEVER_A_SPEC =
  /^(?:openapi-lint(?:[.-].*)?|package(?:-lock)?|npm-shrinkwrap|pnpm-(?:lock|workspace)|[tj]sconfig(?:\..*)?|biome|redocly|cdk(?:\.context)?)\.\w+$/i;

/** Expands a file, a folder or a glob. What a folder or a glob holds is sorted by name. */
export async function findInputs(
  input: string,
  cwd: string,
  skip: readonly string[],
  files: FileTree,
): Promise<InputFile[]> {
  const path = resolve(cwd, input);
  const kind = files.kindOf(path);
  if (kind === 'file' || kind === 'stream') return [{ path, named: true }];
  const skipped = new Set(skip.map((file) => resolve(cwd, file)));
  const isCandidate = (file: string) =>
    SPEC_EXTENSION.test(file) && !NEVER_A_SPEC.test(basename(file)) && !skipped.has(file);
  const found = (kind === 'folder' ? filesUnder(path, files) : await matchGlob(input, cwd, files)).filter(isCandidate);
  if (found.length === 0) throw new Error(`Found no YAML or JSON spec in ${input}`);
  return found.sort().map((file) => ({ path: file, named: false }));
}

/** Links to files are taken; links to folders are not entered, since they may lead in circles. */
function filesUnder(folder: string, files: FileTree, levels = Number.POSITIVE_INFINITY): string[] {
  return files.entries(folder).flatMap((name) => {
    if (name.startsWith('.') || name === 'node_modules') return [];
    const path = join(folder, name);
    const kind = files.kindOf(path);
    if (kind !== 'folder') return kind === 'file' ? [path] : [];
    const isLink = files.realPath(path) !== join(files.realPath(folder), name);
    return levels > 1 && !isLink ? filesUnder(path, files, levels - 1) : [];
  });
}

async function matchGlob(written: string, cwd: string, files: FileTree): Promise<string[]> {
  const { default: picomatch } = await import('picomatch');
  const { base, glob, isGlob } = picomatch.scan(written.replaceAll(sep, '/'), { unescape: true });
  if (!isGlob) throw new Error(`${written} does not exist`);
  const folder = resolve(cwd, base);
  const matches = picomatch(glob);
  const levels = glob.includes('**') ? undefined : glob.split('/').length;
  const found = files.kindOf(folder) === 'folder' ? filesUnder(folder, files, levels) : [];
  return found.filter((path) => matches(relative(folder, path).replaceAll(sep, '/')));
}
