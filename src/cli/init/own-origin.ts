import { existsSync, readFileSync } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/**
 * How a project in `folder` can depend on the copy of this package at `root`: by the tarball, git URL or version that it
 * was installed from. Where nothing records that, as in a clone or a global install, it is the copy's own folder.
 */
export function ownOrigin(root: string, folder: string): string {
  // npx, npm, pnpm and Yarn all keep the installer's package.json beside the outermost node_modules.
  const installer = root.split(`${sep}node_modules${sep}`)[0] ?? root;
  const recorded = installer === root ? undefined : recordedOrigin(installer);
  const origin = recorded ?? `file:${root}`;

  const path = origin.startsWith('file://') ? fileURLToPath(origin) : /^(?:file|link):(.*)/.exec(origin)?.[1];
  if (path === undefined) return withoutCredentials(origin);
  const target = resolve(installer, path);
  const fromProject = relative(folder, target);
  // A path that is far away is no likelier to stay in step with the project than to stay where it is.
  const isNear = !isAbsolute(fromProject) && !fromProject.startsWith(join('..', '..', '..'));
  return `file:${(isNear ? fromProject : target).replaceAll(sep, '/')}`;
}

function recordedOrigin(installer: string): string | undefined {
  const { dependencies, devDependencies } = readJson(join(installer, 'package.json'));
  const declared: unknown = dependencies?.routewright ?? devDependencies?.routewright;
  // These mean something only inside the installer's own workspace.
  if (typeof declared === 'string' && !/^(workspace|catalog):/.test(declared)) return declared;
  return readJson(join(installer, 'node_modules/.package-lock.json')).packages?.['node_modules/routewright']?.resolved;
}

function readJson(path: string) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, '')) : {};
}

/** A token in the URL would be committed with package.json. */
function withoutCredentials(origin: string): string {
  return origin.replace(/^((?:git\+)?https?:\/\/)[^/@]*@/, '$1');
}
