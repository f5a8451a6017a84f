import type { Command } from 'commander';
import { type LoadedConfig, loadConfig } from '../../lint/config/load-config.js';
import { diffSettings } from '../../lint/config/select-rules.js';
import { changeKinds } from '../../lint/diff/change.js';
import { inputsOrSpecs, loadOptions } from '../../lint/lint.js';
import { type Format, reporters, wantsColor } from '../../lint/reporters/index.js';
import type { FileTree } from '../../spec/load/file-tree.js';
import { loadAndMerge, type MergeInput } from '../../spec/merge/merged-spec.js';
import { setExitStatus } from './exit-status.js';
import * as flag from './options.js';
import { withProgress } from './progress.js';

interface DiffFlags {
  format: Format;
  base?: string;
  config?: string;
  maxWarnings?: number;
  onConflict?: 'error' | 'rename';
}

interface Side {
  inputs: readonly MergeInput[];
  files?: FileTree;
  notes?: string[];
}

export function addDiffCommand(program: Command): void {
  program
    .command('diff')
    .description('report the changes that break clients of the old spec')
    .usage('[options] <old> <new>\n       openapi-lint diff [options] --base <revision> [inputs...]')
    .argument('[inputs...]', `the old and the new spec; with --base, ${flag.INPUTS_HELP}`)
    .option('--base <revision>', 'take the old spec from the same inputs at a git revision')
    .addOption(flag.formatOption())
    .addOption(flag.maxWarningsOption())
    .addOption(flag.onConflictOption())
    .addOption(flag.configOption())
    .action(runDiff);
}

async function runDiff(inputs: string[], flags: DiffFlags): Promise<void> {
  const cwd = process.cwd();
  const loaded = await loadConfig(flags.config, cwd);
  const settings = await diffSettings(loaded);
  const [before, after] = await chooseSides(inputs, flags.base, loaded, cwd);
  const loaderOf =
    ({ inputs, files }: Side) =>
    (onConflict = flags.onConflict) =>
      withProgress((onProgress) =>
        loadAndMerge(inputs, { ...loadOptions({ loaded, cwd, onConflict, onProgress }), files }),
      );
  const { diffSpecs } = await import('../../lint/diff/diff-specs.js');
  const outcome = await diffSpecs(
    { before: loaderOf(before), after: loaderOf(after) },
    { ...settings, revision: flags.base, withChangelog: flags.format === 'markdown' },
  );
  const report = {
    ...outcome,
    notes: [...(before.notes ?? []), ...(outcome.notes ?? [])],
    describeRule: (id: string) => Object.entries(changeKinds).find(([kind]) => kind === id)?.[1][0],
    allClear: 'No breaking changes',
    color: wantsColor(process.stdout),
  };
  process.stdout.write(reporters[flags.format](report));
  setExitStatus(report, flags.maxWarnings);
}

async function chooseSides(
  inputs: string[],
  base: string | undefined,
  loaded: LoadedConfig,
  cwd: string,
): Promise<[Side, Side]> {
  if (base === undefined) {
    if (inputs.length === 2) return [{ inputs: inputs.slice(0, 1) }, { inputs: inputs.slice(1) }];
    throw new Error(
      'diff takes the old and the new spec, each a file, a folder or a quoted glob; or --base <revision>',
    );
  }
  const after = { inputs: inputsOrSpecs(inputs, loaded.config, cwd) };
  const [{ GitRevision }, { inputsAtBase }] = await Promise.all([
    import('../../lint/diff/git-revision.js'),
    import('../../lint/diff/base-inputs.js'),
  ]);
  const files = new GitRevision(base, cwd);
  return [{ ...(await inputsAtBase(inputs, loaded, files, cwd)), files }, after];
}
