import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SPEC_EXTENSION } from '../../spec/load/find-inputs.js';

/**
 * Files that are compared with how they were last seen. Asking the file system, rather than listening to it, sees an
 * editor's atomic save, a file that does not exist yet and a mounted folder alike, and can be done before a request.
 */
export class WatchedFiles {
  readonly #stamps = new Map<string, string>();

  add(paths: Iterable<string>): void {
    for (const path of paths) if (!this.#stamps.has(path)) this.#stamps.set(path, stampOf(path));
  }

  /** Takes a file as it is now for unchanged. */
  accept(path: string): void {
    this.#stamps.set(path, stampOf(path));
  }

  /** The files that were changed, made or removed since the last call. */
  takeChanges(): string[] {
    const changed: string[] = [];
    for (const [path, earlier] of this.#stamps) {
      const stamp = stampOf(path);
      if (stamp !== earlier) changed.push(path);
      this.#stamps.set(path, stamp);
    }
    return changed;
  }
}

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return specsIn(path).join('\n');
    return stats?.isFile() ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : 'absent';
  } catch {
    return 'unreadable';
  }
}

/** A folder is watched for the specs that come into it or leave it. */
function specsIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    return entry.isDirectory() ? specsIn(path) : SPEC_EXTENSION.test(entry.name) ? [path] : [];
  });
}
