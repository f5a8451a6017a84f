// What runs from source, bundles without an error, and then goes wrong in the function.
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import type { Message, Metafile } from 'esbuild';
import { groupBy } from '../../util/group-by.js';
import { isInRoutewright, routewrightRootOf, VALIDATORS } from './plugins.js';

/** The ids of esbuild's messages about a module name that is only known at run time. */
export const COMPUTED_IMPORTS = ['unsupported-require-call', 'unsupported-dynamic-import'];

/** Packages whose only job is to find or fetch a compiled addon. */
const ADDON_LOADER = /^(bindings|node-gyp-build.*|prebuild-install|(@mapbox\/)?node-pre-gyp)$/;
/** An addon that is published as one optional package for each platform. */
const PLATFORM_PACKAGE = /[/-]linux-(arm64|x64)/;

interface Manifest {
  name?: string;
  version?: string;
  dependencies?: object;
  optionalDependencies?: object;
}

/** Counts the copies that the app's own code and packages import. The validators' helpers come from the build's. */
export function duplicateCopies({ inputs }: Metafile): string[] {
  const imported = Object.entries(inputs)
    .filter(([path]) => !path.startsWith(VALIDATORS) && !isInRoutewright(resolve(path)))
    .flatMap(([, { imports }]) => imports.map(({ path }) => resolve(path)));
  const roots = [...new Set(imported.flatMap((file) => routewrightRootOf(file) ?? []))];
  if (roots.length < 2) return [];
  const copies = roots.map((root) => `${relative('.', root) || '.'} (${manifestOf(root).version})`);
  return [
    `The bundle has ${roots.length} copies of routewright: ${copies.join(' and ')}. Each adds to the cold start and ` +
      'has singletons of its own. Give every package the same version of it and of its peers, then run "npm dedupe" ' +
      'or "pnpm dedupe".',
  ];
}

/** Names the code that would look for a file at run time which the bundle does not hold. */
export function missingModules(sources: readonly string[], computed: readonly Message[], out: string): string[] {
  const packages = [...new Set(sources.flatMap((source) => packageRootOf(source) ?? []))];
  const native = packages.filter(hasNativeAddon);
  const warnings = native.map((root) => {
    const { name, version } = manifestOf(root);
    return (
      `${name} has a native addon, which a bundle cannot hold: importing it in the function may crash. ` +
      `Build with --external ${name}, and then add it for Lambda's platform: ` +
      `npm install --prefix ${out} --os=linux --cpu=arm64 --libc=glibc ${name}${version ? `@${version}` : ''}`
    );
  });

  const places = computed.flatMap(({ location }) => location ?? []);
  const byOwner = groupBy(places, ({ file }) => packageRootOf(resolve(file)) ?? resolve(file));
  for (const [owner, [place]] of byOwner) {
    const name = packages.includes(owner) ? manifestOf(owner).name : undefined;
    if (!place || native.includes(owner) || ADDON_LOADER.test(name ?? '')) continue;
    const remedy = name
      ? `build with --external ${name} and install it beside the bundle`
      : 'import it by a fixed name';
    warnings.push(
      `${place.file}:${place.line} loads a module by a computed name, so that module is not in the bundle. ` +
        `If the function runs that line, ${remedy}.`,
    );
  }
  return warnings;
}

function hasNativeAddon(root: string): boolean {
  const { name = '', dependencies = {}, optionalDependencies = {} } = manifestOf(root);
  if (ADDON_LOADER.test(name)) return false;
  return (
    existsSync(join(root, 'binding.gyp')) ||
    Object.keys(dependencies).some((dependency) => ADDON_LOADER.test(dependency)) ||
    Object.keys(optionalDependencies).some((dependency) => PLATFORM_PACKAGE.test(dependency))
  );
}

function packageRootOf(file: string): string | undefined {
  return /.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
}

function manifestOf(root: string): Manifest {
  try {
    return JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  } catch {
    return {};
  }
}
