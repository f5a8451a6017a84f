import { type Command, Option } from 'commander';
import type { PresetName } from '../../lint/catalogue.js';
import { loadConfig } from '../../lint/config/load-config.js';
import { configureRules, isActive } from '../../lint/config/select-rules.js';
import { lintInputs } from '../../lint/lint.js';
import type { RuleLevel } from '../../lint/preset.js';
import { type Format, reporters, wantsColor } from '../../lint/reporters/index.js';
import { chooseBaseline } from './choose-baseline.js';
import { setExitStatus } from './exit-status.js';
import * as flag from './options.js';
import { withProgress } from './progress.js';
import type { Dependencies } from './watch.js';

interface LintFlags {
  each?: boolean;
  routes?: string[];
  format: Format;
  config?: string;
  preset?: PresetName[];
  rule?: Record<string, RuleLevel>;
  maxWarnings?: number;
  watch?: boolean;
  fix?: boolean;
  baseline?: string;
  updateBaseline?: boolean;
  onConflict?: 'error' | 'rename';
}

export function addLintCommand(program: Command): void {
  const command = program
    .command('lint', { isDefault: true })
    .description('merge the inputs into one document and lint it (the default command)')
    .argument('[inputs...]', flag.INPUTS_HELP)
    .option('--each', 'lint every input alone')
    .addOption(flag.routesOption())
    .addOption(flag.formatOption())
    .addOption(flag.configOption())
    .addOption(flag.presetOption())
    .addOption(flag.ruleOption())
    .addOption(flag.maxWarningsOption())
    .addOption(new Option('-w, --watch', 'lint again whenever a file changes').conflicts(['fix', 'updateBaseline']))
    .option('--fix', 'make the fixes that are certain, in place')
    .option('--baseline <file>', 'report only the findings that this file does not hold')
    .option('--update-baseline', "write this run's findings to the baseline")
    .addOption(flag.onConflictOption())
    .action(async (inputs: string[], flags: LintFlags) => {
      if (!flags.watch) return runLint(inputs, flags);
      const { watch } = await import('./watch.js');
      return watch((dependencies) => runLint(inputs, flags, dependencies));
    });
  const exitStatuses = 'Exit status: 0 clean, 1 findings, 2 could not run.';
  program.addHelpText('after', () => `\n${command.helpInformation()}\n${exitStatuses}`);
}

async function runLint(inputs: string[], flags: LintFlags, watched?: Dependencies): Promise<void> {
  const cwd = process.cwd();
  const loaded = await loadConfig(flags.config, cwd, watched?.onFile);
  const configured = await configureRules(loaded, { presets: flags.preset, levels: flags.rule });
  const rules = configured.filter(isActive);
  const { each, routes, onConflict } = flags;
  for (const file of [routes ?? loaded.config.routes, flags.baseline ?? loaded.config.baseline].flat()) {
    if (file !== undefined) watched?.onFile(file);
  }
  const baseline = chooseBaseline(flags, loaded.config.baseline, cwd);
  const skip = baseline ? [baseline.path] : [];
  const lint = () =>
    withProgress((onProgress) =>
      lintInputs(inputs, { loaded, rules, cwd, each, routes, onConflict, skip, onProgress, files: watched?.files }),
    );
  const { texts, ...outcome } = flags.fix
    ? await (await import('../../lint/fix/lint-and-fix.js')).lintAndFix(lint, cwd)
    : await lint();
  const files = [...texts.keys()];
  const report = {
    ...outcome,
    ...baseline?.apply({ findings: outcome.findings, files, cwd }),
    files,
    textOf: (file: string) => texts.get(file),
    describeRule: (id: string) => rules.find(({ rule }) => rule.id === id)?.rule.description,
    color: wantsColor(process.stdout),
  };
  process.stdout.write(reporters[flags.format](report));
  setExitStatus(report, flags.maxWarnings);
}
