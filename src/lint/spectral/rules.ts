import { statSync } from 'node:fs';
// Not by name: the banner that bundles commonly start with declares `createRequire` too.
import Module from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { configError } from '../config/config-error.js';
import type { ConfigLayer, LoadedConfig } from '../config/load-config.js';
import { type ConfiguredRule, isActive, SPECTRAL_PREFIX } from '../config/select-rules.js';
import { findSpectral, loadRuleset } from './load-ruleset.js';
import { type Results, Runner } from './runner.js';

/** The rules of the ruleset that a config names, as rules of ours, each at the ruleset's severity. */
export async function loadSpectralRules(layer: ConfigLayer, loaded: LoadedConfig): Promise<ConfiguredRule[]> {
  const path = findRuleset(layer, loaded);
  const spectral = findSpectral([dirname(path), loaded.cwd]);
  const ruleset = await loadRuleset(path, spectral, loaded);
  const runner = new Runner(spectral, ruleset, path);
  const runs = new WeakMap<SpecNode, Promise<Results>>();
  const all: ConfiguredRule[] = [...runner.rules].map(([name, { description, url, level }]) => ({
    severity: level,
    options: {},
    rule: {
      id: SPECTRAL_PREFIX + name,
      description: description ?? `Spectral's ${name} rule.`,
      hint: url ? `See ${url}` : `See "${name}" in ${relative(loaded.cwd, path)}, or in a ruleset that it extends.`,
      severity: level === 'off' ? 'warn' : level,
      async create(context) {
        const { document, report } = context;
        if (!runs.has(document)) {
          const names = all.filter(isActive).map(({ rule }) => rule.id.slice(SPECTRAL_PREFIX.length));
          runs.set(document, runner.run(context, names));
        }
        // If the shared run fails, only a run of its own shows whether this rule is to blame.
        const results = await runs.get(document)?.catch(() => runner.run(context, [name]));
        for (const { node, message, severity, at } of results?.get(name) ?? []) {
          report(node, message, { severity, at, distinct: true });
        }
      },
    },
  }));
  return all;
}

function findRuleset({ config, folder, source }: ConfigLayer, { onFile }: LoadedConfig): string {
  const name = config.spectral as string;
  const path = resolve(folder, name);
  onFile?.(path);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  try {
    return Module.createRequire(join(folder, 'package.json')).resolve(name);
  } catch {
    const message = `The Spectral ruleset ${name} is no file or installed package.`;
    throw configError([{ path: ['spectral'], message }], source);
  }
}
