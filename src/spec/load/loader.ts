import { relative, resolve, sep } from 'node:path';
import { decode } from './decode.js';
import { Disk, type FileTree } from './file-tree.js';
import type { SpecLimits } from './limits.js';
import { Literals } from './literals.js';
import { parseJson } from './parse-json.js';
import { parseYaml } from './parse-yaml.js';
import { type Parsed, TextFault, tooLarge, unstructured } from './parsed.js';
import type { Problem } from './problem.js';
import { Source } from './source.js';

export interface LoaderOptions {
  cwd: string;
  limits: SpecLimits;
  /** Default: the disk. */
  files?: FileTree | undefined;
  onProgress?: ((status: string) => void) | undefined;
}

/** Reads and parses the files of one merge, each once. */
export class Loader {
  readonly literals = new Literals();
  readonly limits: SpecLimits;
  readonly files: FileTree;
  private readonly byPath = new Map<string, Source>();
  private readonly faults = new Map<Source, Problem[]>();

  constructor(private readonly options: LoaderOptions) {
    this.limits = options.limits;
    this.files = options.files ?? new Disk();
  }

  /** Takes a file's content from memory. References to `name` then find it, and the disk is not asked. */
  add(name: string, content: string | Uint8Array): Source {
    const path = resolve(this.options.cwd, name);
    if (this.byPath.has(path)) throw new Error(`Two parts are named ${name}`);
    return this.parse(path, Buffer.byteLength(content) > this.limits.fileBytes ? undefined : content);
  }

  /** Throws if the file cannot be opened. Text that cannot be parsed is among the source's problems. */
  read(path: string, asText = false): Source {
    const known = this.byPath.get(path);
    if (known) return known;
    const realPath = this.files.realPath(path);
    const source = this.byPath.get(realPath) ?? this.readNew(path, asText);
    this.byPath.set(path, source).set(realPath, source);
    return source;
  }

  /** Reads what a reference names. Only a regular file will do: a pipe or a device might never end. */
  readReferenced(path: string, asText: boolean): Source | undefined {
    if (this.byPath.has(path)) return this.byPath.get(path);
    try {
      return this.files.kindOf(path) === 'file' ? this.read(path, asText) : undefined;
    } catch {
      return undefined;
    }
  }

  /** A file that has been read, parsed afresh. */
  copyOf({ file, absolutePath, text }: Source): Source {
    return new Source(file, absolutePath, text, this.parseText(text, absolutePath));
  }

  problemsOf(source: Source): Problem[] {
    return this.faults.get(source) ?? [];
  }

  displayName(path: string): string {
    return relative(this.options.cwd, path).replaceAll(sep, '/');
  }

  private readNew(path: string, asText: boolean): Source {
    const file = this.displayName(path);
    this.options.onProgress?.(`Reading ${file}`);
    let content: Buffer | undefined;
    try {
      content = this.files.read(path, this.limits.fileBytes);
    } catch (cause) {
      const { code, message } = cause as NodeJS.ErrnoException;
      throw new Error(`Cannot read ${file}: ${code === 'EACCES' ? 'permission denied' : message}`, { cause });
    }
    return this.parse(path, content, asText);
  }

  private parse(path: string, content: string | Uint8Array | undefined, asText = false): Source {
    let text = '';
    let parsed: Parsed | undefined;
    let fault: TextFault | undefined;
    try {
      if (content === undefined) throw tooLarge(this.limits);
      text = typeof content === 'string' ? content.replace(/^\ufeff/, '') : decode(content).text;
      parsed = asText ? unstructured(text) : this.parseText(text, path);
    } catch (error) {
      if (!(error instanceof TextFault)) throw error;
      fault = error;
      text = error.text ?? text;
    }
    const source = new Source(this.displayName(path), path, text, parsed);
    this.byPath.set(path, source);
    this.faults.set(source, fault ? [unreadable(source, fault)] : duplicateKeys(source));
    return source;
  }

  private parseText(text: string, path: string): Parsed {
    if (/\.json$/i.test(path) && /\S/.test(text)) return parseJson(text, this);
    if (/^\s*\{\s*"/.test(text)) {
      try {
        return parseJson(text, this);
      } catch {
        // YAML's flow style starts the same way and allows more.
      }
    }
    return parseYaml(text, this);
  }
}

function unreadable(source: Source, { message, offset, hint }: TextFault): Problem {
  return { kind: 'syntax', message, hint, place: { source, path: [], offset } };
}

function duplicateKeys(source: Source): Problem[] {
  return (source.parsed?.duplicates ?? []).map(({ path, offset }) => ({
    kind: 'syntax',
    message: `Duplicate key "${path.at(-1)}".`,
    hint: 'Join the two entries into one, or remove one of them.',
    place: { source, path, offset },
  }));
}
