import { existsSync } from 'node:fs';
import { resolveLimits } from '../../spec/load/limits.js';
import { Loader } from '../../spec/load/loader.js';
import { describePlace } from '../../spec/load/locate.js';
import type { Source } from '../../spec/load/source.js';
import { isRecord } from '../../util/record.js';

const VERSION = 1;

/** Findings that are accepted for now. It holds no line, so that it outlives edits around them. */
export interface BaselineEntry {
  /** Relative to the baseline, so that it reads the same from any working folder. */
  file: string;
  rule: string;
  pointer: string;
  message: string;
  count: number;
}

export interface Baseline {
  source: Source;
  entries: BaselineEntry[];
}

/** Throws if the file is damaged, is from a later release or is no baseline. One that is blank has no entries. */
export function readBaseline(path: string, cwd: string): Baseline {
  const loader = new Loader({ cwd, limits: resolveLimits() });
  const name = loader.displayName(path);
  if (!existsSync(path)) throw new Error(`The baseline ${name} does not exist. Add --update-baseline to write it.`);
  const source = loader.read(path);
  const damaged = (place: string, fault: string) =>
    new Error(`The baseline is damaged at ${place}: ${fault} Restore it, or delete it and run with --update-baseline.`);

  const [problem] = loader.problemsOf(source);
  if (problem) throw damaged(describePlace(problem.place), problem.message);
  if (!source.root.exists) return { source, entries: [] };
  const [version, entries] = [source.root.get('version').value, source.root.get('entries').value];
  if (typeof version === 'number' && version > VERSION) {
    throw new Error(
      `The baseline ${name} has version ${version}, and this release reads version ${VERSION}. Upgrade routewright.`,
    );
  }
  if (version !== VERSION || !Array.isArray(entries)) {
    throw new Error(`${name} is not a baseline: it needs "version": ${VERSION} and a list of "entries".`);
  }
  const wrong = entries.findIndex((entry) => !isEntry(entry));
  if (wrong === -1) return { source, entries };
  const place = describePlace({ source, path: ['entries', String(wrong)] });
  throw damaged(place, 'An entry needs a "file", "rule", "pointer" and "message", and a "count" of 1 or more.');
}

const isEntry = (entry: unknown) =>
  isRecord(entry) &&
  [entry.file, entry.rule, entry.pointer, entry.message].every((field) => typeof field === 'string') &&
  Number.isSafeInteger(entry.count) &&
  Number(entry.count) > 0;

/** Sorted, with an entry to a line, so that it reviews and merges well. */
export function formatBaseline(entries: readonly BaselineEntry[]): string {
  const lines = entries
    .map(
      ({ file, rule, pointer, message, count }) => `\n    ${JSON.stringify({ file, rule, pointer, message, count })}`,
    )
    .sort();
  return `{\n  "version": ${VERSION},\n  "entries": [${lines.join(',')}${lines.length > 0 ? '\n  ' : ''}]\n}\n`;
}
