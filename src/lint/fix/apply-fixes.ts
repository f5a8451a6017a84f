import { accessSync, constants, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { writeFileWhole } from '../../util/write-file.js';
import type { Finding } from '../finding.js';
import { editFile, type Request } from './edit-file.js';

/** Edits the files that the findings point into, and tells how many fixes it made. */
export function applyFixes(findings: readonly Finding[], cwd: string): number {
  const requests = new Map<string, Request[]>();
  for (const { fix } of findings) {
    if (!fix) continue;
    const { file, pointer } = fix;
    if (!requests.has(file)) requests.set(file, []);
    requests.get(file)?.push({ pointer, fix });
  }
  const edits = [...requests]
    .map(([file, fixes]) => ({ file, fixes, path: resolve(cwd, file) }))
    // What came from memory or from a pipe has no file to mend.
    .filter(({ path }) => statSync(path, { throwIfNoEntry: false })?.isFile())
    .map(({ file, fixes, path }) => ({ file, path, ...editFile(readFileSync(path), fixes) }))
    .filter(({ fixed }) => fixed > 0);
  for (const { file, path } of edits) requireWritable(file, path);
  for (const { path, bytes } of edits) writeFileWhole(path, bytes);
  return edits.reduce((total, { fixed }) => total + fixed, 0);
}

/** Replacing a file by a rename would succeed even where its owner made it read-only. */
function requireWritable(file: string, path: string): void {
  try {
    accessSync(path, constants.W_OK);
    accessSync(dirname(path), constants.W_OK);
  } catch (cause) {
    throw new Error(`Cannot fix ${file}: it or its folder is read-only`, { cause });
  }
}
