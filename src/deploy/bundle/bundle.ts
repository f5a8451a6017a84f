import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { type BuildFailure, type BuildOptions, build, type Message, type Metafile } from 'esbuild';
import type { LoadedEntry } from '../../contract/inspect/load-app.js';
import { YAML_AS_TEXT } from '../../util/import-source.js';
import type { Precompiled } from '../validators/precompile.js';
import { sideFiles } from '../validators/side-files.js';
import { droppedDecoratorMetadata } from './decorator-metadata.js';
import { dynamoDbSdk, needsDynamoDbSdk } from './dynamodb-sdk.js';
import { entryModule } from './entry-module.js';
import { COMPUTED_IMPORTS, duplicateCopies, missingModules } from './hazards.js';
import { keepClassNames } from './keep-class-names.js';
import { type Part, partsOf } from './parts.js';
import {
  awsSdkAsModules,
  awsSdkBuiltins,
  fileUrls,
  isInRoutewright,
  precompiledValidators,
  refuseTesting,
  routewrightAsModules,
} from './plugins.js';

const BUNDLE_FILE = 'index.mjs';

export interface BundleOptions {
  entry: LoadedEntry;
  /** Where the files will go. The source map's paths are relative to it. */
  out: string;
  /** Without them the compiler is bundled. */
  validators: Precompiled | undefined;
  external: readonly string[];
  /** True if no route has a schema. */
  hasNoSchemas: boolean;
}

export interface Bundle {
  /** By name: the code, its source map, its packages' licence notices and the files that it reads. */
  files: Map<string, Uint8Array>;
  /** The largest first. */
  parts: Part[];
  /** The absolute paths of the files that went into it. */
  sources: string[];
  warnings: string[];
}

/** What a bundle holds only if the app turns out to need it. */
interface Contents {
  /** The AWS SDK, for tables. */
  hasSdk: boolean;
  hasValidation: boolean;
  hasRequire: boolean;
}

const FILE_NAMES = { __dirname: 'import.meta.dirname', __filename: 'import.meta.filename' };

/** esbuild's stand-in for a `require` that it could not bundle says this, unless there is a real one to call. */
const NEEDS_REQUIRE = 'Dynamic require of "';
const DEFINE_REQUIRE = 'const require=process.getBuiltinModule("node:module").createRequire(import.meta.url);';

/** Bundles in memory. */
export async function bundle(options: BundleOptions): Promise<Bundle> {
  const { validators, external, hasNoSchemas } = options;
  const contents: Contents = { hasSdk: false, hasValidation: true, hasRequire: false };
  const buildWith = (change: Partial<Contents>) =>
    build(esbuildOptions(options, Object.assign(contents, change))).catch(explainFailure);

  // Each of these shows only in a bundle that has been built.
  let result = await buildWith({});
  if (needsDynamoDbSdk(result)) result = await buildWith({ hasSdk: true });
  if (validators && hasNoSchemas && external.length === 0 && !sourcesOf(result).some(mayMakeSchemas)) {
    result = await buildWith({ hasValidation: false });
  }
  if (result.outputFiles.some(({ path, text }) => path.endsWith(BUNDLE_FILE) && text.includes(NEEDS_REQUIRE))) {
    result = await buildWith({ hasRequire: true });
  }

  const outputs = result.outputFiles.sort((a, b) => (a.path < b.path ? -1 : 1));
  const sources = sourcesOf(result);
  const messages = result.warnings.filter(({ location }) => !isInRoutewright(resolve(location?.file ?? '')));
  const computed = messages.filter(({ id }) => COMPUTED_IMPORTS.includes(id));
  return {
    files: new Map(outputs.map(({ path, contents }) => [basename(path), contents])),
    parts: partsOf(result.metafile, validators?.prelude.length ?? 0),
    sources,
    warnings: [
      ...messages.filter((message) => !computed.includes(message)).map(describe),
      ...duplicateCopies(result.metafile),
      ...missingModules(sources, computed, options.out),
      ...(await droppedDecoratorMetadata(sources)),
    ],
  };
}

function esbuildOptions(
  { entry, out, validators, external }: BundleOptions,
  { hasSdk, hasValidation, hasRequire }: Contents,
) {
  const prelude = validators?.prelude ?? '';
  return {
    stdin: { contents: entryModule(entry), resolveDir: process.cwd(), sourcefile: 'routewright-entry.js' },
    absWorkingDir: process.cwd(),
    outfile: join(out, BUNDLE_FILE),
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20.19',
    minify: true,
    sourcemap: 'linked',
    legalComments: 'external',
    banner: { js: (hasRequire ? DEFINE_REQUIRE : '') + prelude },
    define: { ...FILE_NAMES, ...(!hasValidation && { ROUTEWRIGHT_NO_SCHEMAS: 'true' }) },
    external: [...external],
    loader: YAML_AS_TEXT,
    plugins: [
      fileUrls,
      refuseTesting,
      routewrightAsModules,
      ...(validators ? [sideFiles(validators.sideFiles)] : []),
      keepClassNames,
      awsSdkAsModules,
      awsSdkBuiltins,
      dynamoDbSdk(hasSdk ? 'bundled' : 'absent'),
      ...(validators ? [precompiledValidators(validators)] : []),
    ],
    metafile: true,
    write: false,
    logLevel: 'silent',
    logOverride: Object.fromEntries(COMPUTED_IMPORTS.map((id) => [id, 'warning' as const])),
  } satisfies BuildOptions;
}

function sourcesOf({ metafile }: { metafile: Metafile }): string[] {
  return Object.keys(metafile.inputs).map((path) => resolve(path));
}

/** A Standard Schema needs no precompiling, so a route may have one that the build did not see. */
function mayMakeSchemas(source: string): boolean {
  return existsSync(source) && !isInRoutewright(source) && readFileSync(source).includes('~standard');
}

function explainFailure(failure: BuildFailure): never {
  if (!failure.errors) throw failure;
  const isUnbundlable = failure.errors.some(({ text }) => /^(Could not resolve|No loader is configured)/.test(text));
  const hint = isUnbundlable
    ? ['Leave out a native addon, or a package that Lambda or a layer provides, with --external NAME.']
    : [];
  throw new Error(['Cannot bundle the app:', ...failure.errors.map(describe), ...hint].join('\n  '));
}

function describe({ text, location }: Message): string {
  return location ? `${location.file}:${location.line}:${location.column + 1}: ${text}` : text;
}
