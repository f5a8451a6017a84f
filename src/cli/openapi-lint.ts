#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addDiffCommand } from './lint/diff-command.js';
import { addDocsCommand } from './lint/docs-command.js';
import { addLintCommand } from './lint/lint-command.js';
import { addMergeCommand } from './lint/merge-command.js';
import { addRulesCommand } from './lint/rules-command.js';
import { runProgram } from './run-program.js';

const { version } = createRequire(import.meta.url)('routewright/package.json') as { version: string };

const program = new Command('openapi-lint')
  .description('Merge partial OpenAPI specs and hold them to house rules.')
  .version(version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

addLintCommand(program);
addMergeCommand(program);
addDocsCommand(program);
addDiffCommand(program);
addRulesCommand(program);

await runProgram(program);
