import { relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';

const withSlashes = (path: string) => path.replaceAll(sep, '/');

/**
 * Tests paths from `cwd` against files, folders and globs that are relative to `folder`. A glob that starts with `**`
 * also reaches files outside the folder, so that a shared config can speak of the projects that extend it.
 */
export function fileMatcher(patterns: readonly string[], folder: string, cwd: string): (path: string) => boolean {
  const tests = patterns.map((written) => {
    const pattern = withSlashes(relative(folder, resolve(folder, written))) || '**';
    const matches = picomatch([pattern, `${pattern}/**`], { dot: true, nonegate: true });
    return (file: string) => matches(pattern.startsWith('**') ? file.replace(/^(?:\.\.\/)+/, '') : file);
  });
  return (path) => tests.some((test) => test(withSlashes(relative(folder, resolve(cwd, path)))));
}
