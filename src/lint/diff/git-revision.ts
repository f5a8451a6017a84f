import { spawnSync } from 'node:child_process';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { FileTree } from '../../spec/load/file-tree.js';
import { SPEC_EXTENSION } from '../../spec/load/find-inputs.js';

interface Blob {
  id: string;
  size: number;
  isLink: boolean;
}

const MOST_LINKS = 40;

/** A folder's files up to this size are fetched together, since starting git takes longer than reading them. */
const SMALL_FILE_BYTES = 262_144;

/** The files of the repository around `cwd` as they were at a revision. Nothing is checked out. */
export class GitRevision implements FileTree {
  private readonly top: string;
  private readonly blobs = new Map<string, Blob>();
  private readonly folders = new Map<string, Set<string>>();
  private readonly submodules: string[] = [];
  private readonly contents = new Map<string, Buffer>();

  constructor(
    readonly name: string,
    private readonly cwd: string,
  ) {
    this.top = resolve(cwd, this.git(['rev-parse', '--show-cdup']).toString().trim());
    const tree = this.run(['rev-parse', '--verify', '--quiet', '--end-of-options', `${name}^{tree}`]);
    if (tree.status !== 0) {
      throw new Error(`git knows no revision "${name}". In a shallow clone, fetch it first: git fetch origin <branch>`);
    }
    this.folders.set(this.top, new Set());
    const listing = this.git(['ls-tree', '-r', '-z', '--long', '--full-tree', tree.stdout.toString().trim()]);
    for (const line of listing.toString().split('\0')) {
      const [, mode, id = '', size, file] = /^(\d+) \w+ (\w+) +(\S+)\t(.+)$/s.exec(line) ?? [];
      if (file === undefined) continue;
      const path = join(this.top, file);
      if (mode === '160000') this.submodules.push(path);
      else this.blobs.set(path, { id, size: Number(size), isLink: mode === '120000' });
      for (let entry = path; entry !== this.top; entry = dirname(entry)) {
        this.folders.set(dirname(entry), (this.folders.get(dirname(entry)) ?? new Set<string>()).add(basename(entry)));
      }
    }
  }

  kindOf(path: string): 'file' | 'folder' | undefined {
    const real = this.realPath(path);
    if (this.blobs.get(real)?.isLink === false) return 'file';
    return this.folders.has(real) ? 'folder' : undefined;
  }

  entries(folder: string): string[] {
    return [...(this.folders.get(this.realPath(folder)) ?? [])];
  }

  read(path: string, maxBytes: number): Buffer | undefined {
    const real = this.realPath(path);
    const blob = this.blobs.get(real);
    if (!blob) throw new Error(`it is not in the revision ${this.name}`);
    if (blob.size > maxBytes) return undefined;
    if (!this.contents.has(blob.id)) {
      const siblings = this.entries(dirname(real)).filter((name) => SPEC_EXTENSION.test(name));
      const small = siblings.flatMap((name) => this.blobs.get(join(dirname(real), name)) ?? []);
      this.fetch([blob, ...small.filter(({ id, size }) => size <= SMALL_FILE_BYTES && !this.contents.has(id))]);
    }
    return this.contents.get(blob.id);
  }

  realPath(path: string, linksLeft = MOST_LINKS): string {
    if (!isInside(path, this.top) || path === this.top) return path;
    const located = join(this.realPath(dirname(path), linksLeft), basename(path));
    const blob = this.blobs.get(located);
    if (!blob?.isLink || linksLeft === 0) return located;
    if (!this.contents.has(blob.id)) this.fetch([blob]);
    return this.realPath(resolve(dirname(located), String(this.contents.get(blob.id))), linksLeft - 1);
  }

  /** Why no revision of this repository could hold a path, if that is so. */
  whyUntracked(path: string): string | undefined {
    if (!isInside(path, this.top)) return 'is outside the repository';
    if (this.submodules.some((submodule) => isInside(path, submodule))) return 'is in a submodule';
    return this.run(['check-ignore', '--quiet', '--', path]).status === 0 ? 'is ignored by git' : undefined;
  }

  private fetch(blobs: Blob[]): void {
    const output = this.git(['cat-file', '--batch'], blobs.map(({ id }) => `${id}\n`).join(''));
    let offset = 0;
    for (const { id, size } of blobs) {
      const start = output.indexOf('\n', offset) + 1;
      if (output.toString('latin1', offset, start) !== `${id} blob ${size}\n`)
        throw new Error(`git lacks the object ${id}`);
      this.contents.set(id, output.subarray(start, start + size));
      offset = start + size + 1;
    }
  }

  private git(args: string[], input?: string): Buffer {
    const { status, stdout, stderr } = this.run(args, input);
    if (status !== 0)
      throw new Error(
        `--base cannot read from git: ${stderr
          .toString()
          .trim()
          .replace(/^fatal: /, '')}`,
      );
    return stdout;
  }

  private run(args: string[], input = '') {
    const result = spawnSync('git', args, {
      cwd: this.cwd,
      maxBuffer: Number.POSITIVE_INFINITY,
      ...(input && { input }),
    });
    if (result.error) throw new Error(`--base cannot start git: ${result.error.message}`, { cause: result.error });
    return result;
  }
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
