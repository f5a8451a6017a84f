// Installs the peers, then runs the benchmarks on Node 24, Lambda's current runtime.
// node bench/run.mjs [router|growth|linter]
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const here = import.meta.dirname;
const integration = join(here, '../test/integration');
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ['router', 'growth', 'linter'];
const run = (command, ...args) => execFileSync(command, args, { stdio: 'inherit' });

run('npm', 'ci', '--prefix', here, '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel', 'error');
run(process.execPath, join(integration, 'install.mjs'), '--npm-only');
for (const name of chosen) run(join(integration, 'node_modules/node/bin/node'), join(here, name, 'run.mjs'));
