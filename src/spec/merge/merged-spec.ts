import { SpecNode } from '../document/spec-node.js';
import { findInputs } from '../load/find-inputs.js';
import { resolveLimits, type SpecLimits } from '../load/limits.js';
import { Literals } from '../load/literals.js';
import { Loader } from '../load/loader.js';
import type { Problem } from '../load/problem.js';
import type { Source } from '../load/source.js';
import { type Candidate, chooseParts, unshareFiles } from './choose-parts.js';
import { MergeContext } from './context.js';
import { mergeParts } from './merge-parts.js';
import { Origins } from './origins.js';

/** A part, or a file that parts refer to, given from memory. */
export interface MemorySpec {
  /** Names it in findings, and is the path by which other parts refer to it. */
  name: string;
  /** YAML or JSON text, or the parsed object. */
  content: string | Uint8Array | object;
}

/** A file, a folder or a glob; or a part from memory. */
export type SpecInput = string | MemorySpec;

export interface MergeOptions {
  /** What paths are relative to. Default: the working folder. */
  cwd?: string | undefined;
  /** What to do when two parts define one component name in different ways. Default: `error`. */
  onConflict?: 'error' | 'rename' | undefined;
  /** With a title and a version, replaces the parts' `info`; otherwise changes only the fields that it has. */
  info?: { title?: string; version?: string; description?: string; [field: string]: unknown } | undefined;
  /** Replaces the servers at the document's root. A part with servers of its own keeps them. */
  servers?: readonly { url: string; description?: string; [field: string]: unknown }[] | undefined;
  limits?: Partial<SpecLimits> | undefined;
}

export interface LoadOptions extends MergeOptions {
  /** Files that folders and globs leave out. */
  skip?: readonly string[] | undefined;
  /** The file in which `info` and `servers` were written, for findings in them. */
  overridesFrom?: Source | undefined;
  onProgress?: ((status: string) => void) | undefined;
}

/** The merged document, with all that is known of where it came from. */
export interface MergedSpec {
  /** Does not exist if no input could be used. */
  root: SpecNode;
  /** @internal */
  parts: Source[];
  /** @internal The parts, the files that they refer to, and the inputs that have a problem. */
  sources: Source[];
  /** @internal */
  origins: Origins;
  /** @internal */
  problems: Problem[];
}

/** Loads and merges. Throws if an input cannot be found or opened; whatever is wrong inside one is a problem. */
export async function loadAndMerge(inputs: readonly SpecInput[], options: LoadOptions = {}): Promise<MergedSpec> {
  const loader = createLoader(options);
  return mergeCandidates(await loadInputs(inputs, loader, options), loader, options);
}

/** Loads each part as a document of its own, one after another. */
export async function* loadEach(inputs: readonly SpecInput[], options: LoadOptions = {}): AsyncGenerator<MergedSpec> {
  const { paths, strays } = await listParts(inputs, options);
  if (strays) yield strays;
  for (const path of paths) {
    // A merge changes what it has loaded, so each starts afresh.
    const loader = createLoader(options);
    for (const input of inputs) if (typeof input !== 'string') addFromMemory(input, loader);
    yield mergeCandidates([{ source: loader.read(path), named: true }], loader, options, true);
  }
}

/** The paths of the parts, and an empty document with the problems of the inputs that are no parts. */
async function listParts(inputs: readonly SpecInput[], options: LoadOptions) {
  const [only] = inputs;
  if (inputs.length === 1 && typeof only === 'string') {
    const [file] = await findInputs([only], options.cwd ?? process.cwd(), options.skip ?? []);
    if (file?.named) return { paths: [file.path] };
  }
  const loader = createLoader(options);
  const origins = new Origins(loader.literals);
  const { parts, links, sources, problems } = chooseParts(await loadInputs(inputs, loader, options), loader, origins);
  const strays: MergedSpec = {
    root: new SpecNode(undefined),
    parts: [],
    sources: sources.filter((source) => !links.sources.has(source)),
    origins: new Origins(new Literals()),
    problems: problems.filter(({ place }) => !links.sources.has(place.source)),
  };
  return { paths: parts.map(({ absolutePath }) => absolutePath), strays };
}

function createLoader({ cwd = process.cwd(), limits, onProgress }: LoadOptions): Loader {
  return new Loader({ cwd, limits: resolveLimits(limits), onProgress });
}

async function loadInputs(inputs: readonly SpecInput[], loader: Loader, options: LoadOptions): Promise<Candidate[]> {
  if (!Array.isArray(inputs) || inputs.length === 0) throw new TypeError('Give a list of at least one spec');
  const candidates: Candidate[] = [];
  for (const input of inputs) {
    if (typeof input !== 'string') candidates.push({ source: addFromMemory(input, loader), named: true });
    else {
      const files = await findInputs([input], options.cwd ?? process.cwd(), options.skip ?? []);
      for (const { path, named } of files) candidates.push({ source: loader.read(path), named });
    }
  }
  return candidates;
}

/** An object is written out as JSON, which gives its findings lines and leaves the caller's own copy untouched. */
function addFromMemory({ name, content }: MemorySpec, loader: Loader): Source {
  if (typeof name !== 'string' || content === undefined) {
    throw new TypeError('A spec from memory is given as { name, content }');
  }
  return loader.add(
    name,
    typeof content === 'string' || content instanceof Uint8Array ? content : toJson(name, content),
  );
}

function toJson(name: string, content: object): string {
  try {
    return JSON.stringify(content, null, 2);
  } catch (cause) {
    throw new TypeError(`The spec ${name} is not JSON data: ${(cause as Error).message}`, { cause });
  }
}

function mergeCandidates(candidates: Candidate[], loader: Loader, options: LoadOptions, alone = false): MergedSpec {
  const { onConflict = 'error', info, servers, overridesFrom } = options;
  if (onConflict !== 'error' && onConflict !== 'rename') throw new TypeError('onConflict is "error" or "rename"');
  const origins = new Origins(loader.literals);
  const { parts, links, sources, problems } = chooseParts(candidates, loader, origins);
  const [first, ...others] = parts;
  if (!first) {
    if (problems.length === 0) throw new Error('Found no spec among the inputs, only files that openapi-lint wrote');
    return { root: new SpecNode(undefined), parts, sources, origins, problems };
  }
  let overrides: SpecNode | undefined;
  if (info || servers) {
    const written = addFromMemory({ name: '(options)', content: { info, servers } }, loader);
    overrides = written.root;
    origins.setHome(overrides.value, { source: overridesFrom ?? written, path: [] });
  }
  options.onProgress?.(`Merging ${sources.length === 1 ? first.file : `${sources.length} files`}`);
  const unreadable = candidates.map(({ source }) => source).filter(({ parsed }) => !parsed);
  const context = new MergeContext(origins, loader.limits, unreadable);
  const rename = onConflict === 'rename';
  const ownLinks = rename ? unshareFiles(parts, links, loader, origins) : links;
  const root = mergeParts([first, ...others], ownLinks, { rename, overrides, alone }, context);
  return { root, parts, sources, origins, problems: [...problems, ...context.problems] };
}
