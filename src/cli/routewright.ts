#!/usr/bin/env node
import { addBuildCommand } from './build-command.js';
import { addDevCommand, withInspectPort } from './dev-command.js';
import { addInitCommand } from './init-command.js';
import { addOpenapiCommand } from './openapi-command.js';
import { addRoutesCommand } from './routes-command.js';
import { createProgram, runProgram } from './run-program.js';
import { addTypesCommand } from './types-command.js';

const program = createProgram('routewright', 'Start, run, inspect and build a Routewright app.');

addInitCommand(program);
addDevCommand(program);
addRoutesCommand(program);
addOpenapiCommand(program);
addTypesCommand(program);
addBuildCommand(program);

process.argv = withInspectPort(process.argv);
await runProgram(program);
