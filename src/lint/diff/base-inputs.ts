import { dirname, relative, resolve } from 'node:path';
import { findInputs } from '../../spec/load/find-inputs.js';
import { resolveLimits } from '../../spec/load/limits.js';
import { Loader } from '../../spec/load/loader.js';
import type { MergeInput, PrefixedSpec } from '../../spec/merge/merged-spec.js';
import { substituteVariables } from '../config/environment.js';
import type { LoadedConfig } from '../config/load-config.js';
import { inputsOrSpecs } from '../lint.js';
import type { GitRevision } from './git-revision.js';

type FileInput = string | PrefixedSpec;

const NO_OPERATIONS = { name: '(empty)', content: { openapi: '3.1.0', paths: {} } };

/** The inputs as they were at a revision, and a note for each that was not there yet. */
export async function inputsAtBase(named: string[], loaded: LoadedConfig, base: GitRevision, cwd: string) {
  const specs = specsAtBase(loaded, base, cwd) ?? loaded.config.specs;
  const inputs: MergeInput[] = [];
  const notes: string[] = [];
  for (const input of inputsOrSpecs(named, { specs }, cwd) as FileInput[]) {
    const path = typeof input === 'string' ? input : input.path;
    const found = await findInputs(path, cwd, [], base).catch(() => []);
    const reason = found.length > 0 ? undefined : base.whyUntracked(resolve(cwd, path));
    if (reason) throw new Error(`${path} ${reason}, so --base cannot read it. Name the old and the new spec instead`);
    if (found.length > 0) inputs.push(input);
    else notes.push(`${path} had no spec at ${base.name}, so all that it has is new.`);
  }
  return { inputs: inputs.length > 0 ? inputs : [NO_OPERATIONS], notes };
}

/** A part that has left the config since, or changed its prefix, is a change too. */
function specsAtBase({ source }: LoadedConfig, base: GitRevision, cwd: string): FileInput[] | undefined {
  if (!source || base.kindOf(source.absolutePath) !== 'file') return undefined;
  const old = new Loader({ cwd, limits: resolveLimits(), files: base }).read(source.absolutePath);
  const specs = substituteVariables(old.root.get('specs'), process.env, []) as FileInput | FileInput[] | undefined;
  const fromCwd = (path: unknown) => relative(cwd, resolve(dirname(source.absolutePath), String(path))) || '.';
  if (!specs) return undefined;
  return [specs]
    .flat()
    .map((spec) => (typeof spec === 'object' ? { ...spec, path: fromCwd(spec?.path) } : fromCwd(spec)));
}
