import type { Command } from 'commander';
import { printable } from '../lint/reporters/printable.js';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a small project to start from; it overwrites nothing')
    .argument('[folder]', 'where to write it', '.')
    .action(async (folder: string) => {
      if (folder === '') throw new Error('The folder needs a name');
      const { initProject } = await import('./init/init-project.js');
      const { written, notes, commands } = await initProject(folder);
      const indented = (lines: string[]) => lines.map((line) => `  ${line}`);
      const lines = ['Wrote:', ...indented(written), ...notes, 'Next:', ...indented(commands)];
      process.stdout.write(`${lines.map(printable).join('\n')}\n`);
    });
}
