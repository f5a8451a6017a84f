import type { Command } from 'commander';
import { inspectApp } from '../contract/inspect/inspect-app.js';
import { formatSummaries } from './route-table.js';

export function addRoutesCommand(program: Command): void {
  program
    .command('routes')
    .description('print each route and who may call it')
    .argument('<entry>', 'the file that exports the app')
    .option('--json', 'print JSON in place of a table')
    .action(async (entry: string, { json }: { json?: boolean }) => {
      const routes = await inspectApp(entry, 'routes', undefined);
      process.stdout.write(json ? `${JSON.stringify(routes, null, 2)}\n` : formatSummaries(routes));
    });
}
