import { type Command, InvalidArgumentError } from 'commander';
import { print } from './output.js';

const wholeNumber =
  (min: number, max: number) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('serve the HTTP API over the local store, on loopback')
    .option('--port <n>', '0 takes any free port', wholeNumber(0, 65_535), 8787)
    .option('--max-active-jobs <n>', 'for each owner', wholeNumber(1, 100_000), 500)
    .action(async (flags: { port: number; maxActiveJobs: number }) => {
      const { serve } = await import('./hosted.js');
      const { url, failure } = await serve({ ...flags, token: process.env.GROUNDSTATE_TOKEN?.trim() });
      print(`Listening on ${url}`);
      await failure;
    });
}
