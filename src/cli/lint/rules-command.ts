import type { Command } from 'commander';
import { type PresetName, presets } from '../../lint/catalogue.js';
import { loadConfig } from '../../lint/config/load-config.js';
import { type ConfiguredRule, configureRules, REDOCLY_PREFIX, unknownRule } from '../../lint/config/select-rules.js';
import { printable } from '../../lint/reporters/index.js';
import * as flag from './options.js';

export function addRulesCommand(program: Command): void {
  program
    .command('rules')
    .description('list the rules as they are configured, or explain one')
    .argument('[id]', 'a rule, or "redocly" to list the rules of Redocly')
    .addOption(flag.configOption())
    .addOption(flag.presetOption())
    .action(async (id: string | undefined, flags: { config?: string; preset?: PresetName[] }) => {
      const loaded = await loadConfig(flags.config, process.cwd());
      const rules = await configureRules(loaded, { presets: flags.preset, withRedocly: id?.startsWith('redocly') });
      process.stdout.write(`${describe(rules, id).map(printable).join('\n')}\n`);
    });
}

function describe(rules: ConfiguredRule[], id: string | undefined): string[] {
  const isRedocly = ({ rule }: ConfiguredRule) => rule.id.startsWith(REDOCLY_PREFIX);
  if (id === undefined) return list(rules.filter((one) => !isRedocly(one) || one.severity !== 'off'));
  if (id === 'redocly') return list(rules.filter(isRedocly));
  const found = rules.find(({ rule }) => rule.id === id);
  if (found) return explain(found);
  throw new Error(
    unknownRule(
      id,
      rules.map(({ rule }) => rule.id),
    ),
  );
}

function list(rules: ConfiguredRule[]): string[] {
  const width = Math.max(...rules.map(({ rule }) => rule.id.length));
  return rules.map(({ rule, severity }) => `${rule.id.padEnd(width)}  ${severity.padEnd(5)}  ${rule.description}`);
}

function explain({ rule, severity, options }: ConfiguredRule): string[] {
  const within = Object.entries(presets).filter(([, { rules }]) => rules.includes(rule));
  const optionLines = Object.entries(rule.options ?? {}).flatMap(([name, { description }]) => [
    `  ${name}: ${JSON.stringify(options[name])}`,
    `    ${description}`,
  ]);
  return [
    `${rule.id}: ${rule.description}`,
    '',
    `Severity: ${severity}`,
    `Presets: ${within.map(([name]) => name).join(', ') || 'none'}`,
    `How to fix: ${rule.hint}`,
    ...(optionLines.length > 0 ? ['', 'Options:', ...optionLines] : []),
  ];
}
