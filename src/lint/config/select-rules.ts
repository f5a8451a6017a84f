import { builtInRules, type PresetName, presets } from '../catalogue.js';
import type { Rule } from '../define-rule.js';
import type { Severity } from '../finding.js';
import type { RuleLevel, RuleSetting } from '../preset.js';
import { loadRedoclyRules, REDOCLY_PREFIX } from '../redocly.js';
import { didYouMean } from '../suggest.js';
import { type ConfigFault, refuseConfig } from './config-error.js';
import type { LoadedConfig } from './load-config.js';
import { loadPlugins } from './plugins.js';
import { settingSchema } from './schema.js';
import { validate } from './validate.js';

export interface ConfiguredRule {
  rule: Rule;
  severity: RuleLevel;
  options: Record<string, unknown>;
}

export type ActiveRule = ConfiguredRule & { severity: Severity };

export const isActive = (rule: ConfiguredRule): rule is ActiveRule => rule.severity !== 'off';

/** What a command line adds to the config. */
export interface RuleOverrides {
  /** Replaces the config's `extends`. */
  presets?: readonly PresetName[] | undefined;
  levels?: Readonly<Record<string, RuleLevel>> | undefined;
  /** Loads Redocly's rules even if none is named. */
  withRedocly?: boolean | undefined;
}

/** Without these, a file could fail to load and the run still pass; so they are on with no preset too. */
const LOADING_RULES = ['syntax', 'unresolved-ref', 'merge-conflict'];

/** Every known rule, with its severity and options: from the presets, then the config, then the overrides. */
export async function configureRules(loaded: LoadedConfig, overrides: RuleOverrides = {}): Promise<ConfiguredRule[]> {
  const { config, folder, source } = loaded;
  const { levels = {} } = overrides;
  const settings = Object.entries(config.rules ?? {});
  const excepted = (config.exceptions ?? []).flatMap(({ rules = [] }, index) =>
    rules.map((id, position) => ({ id, path: ['exceptions', String(index), 'rules', String(position)] })),
  );
  const mentions = [
    ...settings.map(([id]) => ({ id, path: ['rules', id] })),
    ...excepted,
    ...Object.keys(levels).map((id) => ({ id, path: [] })),
  ];

  const known = new Map<string, ConfiguredRule>();
  const add = (rule: Rule, on: boolean) => {
    if (known.has(rule.id)) throw new Error(`Two rules have the id "${rule.id}"`);
    const defaults = Object.entries(rule.options ?? {}).map(([name, option]) => [name, option.default]);
    known.set(rule.id, { rule, severity: on ? defaultSeverity(rule) : 'off', options: Object.fromEntries(defaults) });
  };
  for (const rule of builtInRules) add(rule, LOADING_RULES.includes(rule.id));
  for (const rule of await loadPlugins(config.plugins ?? [], folder)) add(rule, true);
  if (overrides.withRedocly || mentions.some(({ id }) => !known.has(id))) {
    for (const rule of await loadRedoclyRules(() => chosenRedoclyRules(known))) add(rule, false);
  }
  refuseConfig([...unknownRules(mentions, known), ...(await wrongOptions(settings, known))], source);

  for (const name of overrides.presets ?? [config.extends ?? 'recommended'].flat()) {
    const preset = presets[name];
    for (const { id } of preset.rules) apply({}, known.get(id));
    for (const [id, setting] of Object.entries(preset.settings ?? {})) apply(setting, known.get(id));
  }
  for (const [id, setting] of [...settings, ...Object.entries(levels)]) apply(setting, known.get(id));
  return [...known.values()];
}

const defaultSeverity = (rule: Rule) => rule.severity ?? 'error';

/** Options alone turn a rule on. A level alone keeps the options that it has. */
function apply(setting: RuleSetting, configured: ConfiguredRule | undefined): void {
  if (!configured) return;
  const { severity, ...options } = typeof setting === 'string' ? { severity: setting } : setting;
  configured.severity = severity ?? (isActive(configured) ? configured.severity : defaultSeverity(configured.rule));
  Object.assign(configured.options, options);
}

function chosenRedoclyRules(known: Map<string, ConfiguredRule>) {
  const chosen = [...known].filter(([id, configured]) => id.startsWith(REDOCLY_PREFIX) && isActive(configured));
  return new Map(chosen.map(([id, { options }]) => [id, options]));
}

function unknownRules(mentions: { id: string; path: string[] }[], known: Map<string, unknown>): ConfigFault[] {
  return mentions
    .filter(({ id }) => !known.has(id))
    .map(({ id, path }) => ({ path, message: unknownRule(id, [...known.keys()]) }));
}

export function unknownRule(id: string, known: readonly string[]): string {
  const advice = known.includes(REDOCLY_PREFIX + id)
    ? ` Did you mean "${REDOCLY_PREFIX}${id}"?`
    : didYouMean(id, known);
  return `There is no rule "${id}".${advice || ' "openapi-lint rules" lists them.'}`;
}

/** Redocly publishes no schemas for its rules' options, so those are passed on as they are. */
async function wrongOptions(settings: [string, RuleSetting][], known: Map<string, ConfiguredRule>) {
  const schemas = settings.flatMap(([id, setting]) => {
    const rule = known.get(id)?.rule;
    return rule && typeof setting === 'object' && !id.startsWith(REDOCLY_PREFIX) ? [[id, settingSchema(rule)]] : [];
  });
  if (schemas.length === 0) return [];
  return validate(Object.fromEntries(settings), { properties: Object.fromEntries(schemas) }, ['rules']);
}
