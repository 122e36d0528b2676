#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { codeOf, InputError, messageOf } from '../../shared/errors.js';
import { addCatalogCommands } from './catalog.js';
import { addJobCommands } from './jobs.js';
import { note } from './output.js';
import { addPriceCommands } from './prices.js';
import { addRunCommand } from './run.js';
import { addScheduleCommands } from './schedule.js';
import { addServeCommand } from './serve.js';
import { addTokenCommands } from './token.js';

const REFUSED = 2;

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

const program = new Command('groundstate').description(manifest.description).version(manifest.version).exitOverride();
addRunCommand(program);
addCatalogCommands(program);
addJobCommands(program);
addScheduleCommands(program);
addPriceCommands(program);
addServeCommand(program);
addTokenCommands(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : REFUSED;
  else {
    note(...`error: ${messageOf(error)}`.split('\n'));
    process.exitCode = error instanceof InputError ? REFUSED : 1;
  }
}
