import type { Command } from 'commander';
import { loadConfig } from '../../lint/config/load-config.js';
import { loadOptions } from '../../lint/lint.js';
import { type Format, reporters, wantsColor } from '../../lint/reporters/index.js';
import { loadAndMerge } from '../../spec/merge/merged-spec.js';
import { setExitStatus } from './exit-status.js';
import * as flag from './options.js';
import { withProgress } from './progress.js';

interface DiffFlags {
  format: Format;
  config?: string;
  maxWarnings?: number;
  onConflict?: 'error' | 'rename';
}

export function addDiffCommand(program: Command): void {
  program
    .command('diff')
    .description('report the changes that break clients of the old spec')
    .argument('<old>', 'a file, a folder or a glob')
    .argument('<new>', 'a file, a folder or a glob')
    .addOption(flag.formatOption())
    .addOption(flag.maxWarningsOption())
    .addOption(flag.onConflictOption())
    .addOption(flag.configOption())
    .action(runDiff);
}

async function runDiff(oldInput: string, newInput: string, flags: DiffFlags): Promise<void> {
  const cwd = process.cwd();
  const loaded = await loadConfig(flags.config, cwd);
  const load = (input: string) =>
    withProgress((onProgress) =>
      loadAndMerge([input], loadOptions({ loaded, cwd, onConflict: flags.onConflict, onProgress })),
    );
  const [before, after] = [await load(oldInput), await load(newInput)];
  const [{ diffSpecs }, { changeKinds }] = await Promise.all([
    import('../../lint/diff/diff-specs.js'),
    import('../../lint/diff/change.js'),
  ]);

  const texts = new Map([...before.sources, ...after.sources].map(({ file, text }) => [file, text]));
  const report = {
    findings: diffSpecs({ before, after }),
    textOf: (file: string) => texts.get(file),
    describeRule: (id: string) => Object.entries(changeKinds).find(([kind]) => kind === id)?.[1][0],
    allClear: 'No breaking changes',
    color: wantsColor(process.stdout),
  };
  process.stdout.write(reporters[flags.format](report));
  setExitStatus(report, flags.maxWarnings);
}
