#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addBuildCommand } from './build-command.js';
import { addDevCommand } from './dev-command.js';
import { addOpenapiCommand } from './openapi-command.js';
import { addRoutesCommand } from './routes-command.js';
import { runProgram } from './run-program.js';

const { version } = createRequire(import.meta.url)('routewright/package.json') as { version: string };

const program = new Command('routewright')
  .description('Run, inspect and build a Routewright app.')
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

addDevCommand(program);
addRoutesCommand(program);
addOpenapiCommand(program);
addBuildCommand(program);

await runProgram(program);
