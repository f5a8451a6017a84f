import type { Command } from 'commander';
import type { PresetName } from '../../lint/catalogue.js';
import { loadConfig } from '../../lint/config/load-config.js';
import { configureRules, isActive } from '../../lint/config/select-rules.js';
import { lintInputs } from '../../lint/lint.js';
import type { RuleLevel } from '../../lint/preset.js';
import { type Format, reporters, summarize, wantsColor } from '../../lint/reporters/index.js';
import * as flag from './options.js';
import { withProgress } from './progress.js';

interface LintFlags {
  each?: boolean;
  format: Format;
  config?: string;
  preset?: PresetName[];
  rule?: Record<string, RuleLevel>;
  maxWarnings?: number;
  onConflict?: 'error' | 'rename';
}

export function addLintCommand(program: Command): void {
  const command = program
    .command('lint', { isDefault: true })
    .description('merge the inputs into one document and lint it (the default command)')
    .argument('[inputs...]', flag.INPUTS_HELP)
    .option('--each', 'lint every input alone')
    .addOption(flag.formatOption())
    .addOption(flag.configOption())
    .addOption(flag.presetOption())
    .addOption(flag.ruleOption())
    .addOption(flag.maxWarningsOption())
    .addOption(flag.onConflictOption())
    .action(runLint);
  const exitStatuses = 'Exit status: 0 clean, 1 findings, 2 could not run.';
  program.addHelpText('after', () => `\n${command.helpInformation()}\n${exitStatuses}`);
}

async function runLint(inputs: string[], flags: LintFlags): Promise<void> {
  const cwd = process.cwd();
  const loaded = await loadConfig(flags.config, cwd);
  const configured = await configureRules(loaded, { presets: flags.preset, levels: flags.rule });
  const rules = configured.filter(isActive);
  const { each, onConflict } = flags;
  const { findings, texts } = await withProgress((onProgress) =>
    lintInputs(inputs, { loaded, rules, cwd, each, onConflict, onProgress }),
  );
  const report = {
    findings,
    files: [...texts.keys()],
    textOf: (file: string) => texts.get(file),
    describeRule: (id: string) => rules.find(({ rule }) => rule.id === id)?.rule.description,
    color: wantsColor(process.stdout),
  };
  process.stdout.write(reporters[flags.format](report));

  const { errors, warnings } = summarize(report);
  const tooManyWarnings = warnings > (flags.maxWarnings ?? warnings);
  if (tooManyWarnings) process.stderr.write(`openapi-lint: more warnings than the ${flags.maxWarnings} allowed\n`);
  if (errors > 0 || tooManyWarnings) process.exitCode = 1;
}
