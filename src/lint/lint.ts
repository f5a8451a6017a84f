import { resolve } from 'node:path';
import {
  type LoadOptions,
  loadAndMerge,
  loadEach,
  type MergedSpec,
  type SpecInput,
} from '../spec/merge/merged-spec.js';
import type { LintConfig } from './config/config.js';
import { type LoadedConfig, loadConfig } from './config/load-config.js';
import { type ActiveRule, configureRules, isActive } from './config/select-rules.js';
import { appsToCompare, codeOf } from './drift/apps.js';
import { runRules } from './engine.js';
import type { Finding } from './finding.js';

export interface LintOptions {
  /** What paths, and the findings' files, are relative to. Default: the working folder. */
  cwd?: string | undefined;
  /** A config, or the path of one. Default: `openapi-lint.yaml` in `cwd`, if it is there. */
  config?: LintConfig | string | undefined;
  /** Lints each part alone, in place of their merged document. */
  each?: boolean | undefined;
}

export interface LintResult {
  /** In order of file, line and column. */
  findings: Finding[];
  /** Every file that was linted. */
  files: string[];
}

/**
 * Merges the inputs and lints the result. With no inputs, it takes the config's `specs`. It rejects only if it
 * cannot run: an input is missing, the config is wrong, or a rule throws.
 *
 * @example
 * const { findings } = await lint(['specs'], { config: { extends: 'strict' } });
 */
export async function lint(inputs: readonly SpecInput[] = [], options: LintOptions = {}): Promise<LintResult> {
  const cwd = resolve(options.cwd ?? '.');
  const loaded = await loadConfig(options.config, cwd);
  const rules = (await configureRules(loaded)).filter(isActive);
  const { findings, texts } = await lintInputs(inputs, { loaded, rules, cwd, each: options.each });
  return { findings, files: [...texts.keys()] };
}

/**
 * A linter for the `lint` option of `createSpecProvider`. No config file is looked for.
 *
 * @example
 * const spec = createSpecProvider(parts, { lint: createLinter({ extends: 'strict' }) });
 */
export function createLinter(config: LintConfig = {}): (spec: MergedSpec) => Promise<Finding[]> {
  return async (spec) => {
    const loaded = await loadConfig(config, process.cwd());
    const rules = (await configureRules(loaded)).filter(isActive);
    return sortFindings(await runRules(spec, rules, loaded.config.exceptions));
  };
}

/** @internal */
export interface LintRun extends Pick<LoadOptions, 'skip' | 'onProgress' | 'onConflict'> {
  loaded: LoadedConfig;
  rules: readonly ActiveRule[];
  cwd: string;
  each?: boolean | undefined;
  routes?: readonly string[] | undefined;
}

/** @internal Also gives the text of each file, for code frames. */
export async function lintInputs(inputs: readonly SpecInput[], run: LintRun) {
  const { config, source } = run.loaded;
  const load = [inputsOrSpecs(inputs, config), loadOptions(run)] as const;
  const apps = await appsToCompare(run);
  const texts = new Map<string, string>();
  const findings = new Map<string, Finding>();
  for await (const spec of run.each ? loadEach(...load) : [await loadAndMerge(...load)]) {
    for (const { file, text } of spec.sources) texts.set(file, text);
    const [first, second] = spec.parts;
    if (first) run.onProgress?.(`Linting ${second ? `${spec.parts.length} parts` : first.file}`);
    // Documents that are linted apart may share a file.
    for (const finding of await runRules(spec, run.rules, config.exceptions, apps)) {
      const { rule, line, column, file, pointer, message } = finding;
      findings.set(
        run.each ? `${rule} ${line}:${column} ${file} ${pointer} ${message}` : String(findings.size),
        finding,
      );
      if (file === source?.file) texts.set(file, source.text);
      if (rule === 'route-missing-operation' && !texts.has(file)) texts.set(file, codeOf(file, run.cwd));
    }
  }
  return { findings: sortFindings([...findings.values()]), texts };
}

/** @internal */
export function inputsOrSpecs(inputs: readonly SpecInput[], { specs = [] }: LintConfig): readonly SpecInput[] {
  const chosen = inputs.length > 0 ? inputs : [specs].flat();
  if (chosen.length > 0) return chosen;
  throw new Error('Name the files, folders or globs to read, or list them under "specs" in openapi-lint.yaml');
}

/** @internal */
export function loadOptions({ loaded, cwd, skip = [], onProgress, onConflict }: Omit<LintRun, 'rules'>): LoadOptions {
  const { config, source } = loaded;
  const { info, servers, limits } = config;
  const ours = [source?.absolutePath, config.out, config.baseline].filter((file) => file !== undefined);
  return {
    cwd,
    info,
    servers,
    limits,
    onProgress,
    onConflict: onConflict ?? config.onConflict,
    overridesFrom: source,
    skip: [...skip, ...ours],
  };
}

const compareText = (a: string, b: string) => (a < b ? -1 : Number(a > b));

/** @internal */
export function sortFindings(findings: Finding[]): Finding[] {
  return findings.sort(
    (a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column || compareText(a.rule, b.rule),
  );
}
