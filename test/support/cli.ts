import { type ChildProcess, spawn } from 'node:child_process';
import { CLI } from './paths.js';

export interface Ended {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Starts the built command with its store in `home`. */
export function startCli(
  home: string,
  args: string[],
  env: object = {},
): { child: ChildProcess; ended: Promise<Ended> } {
  const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, GROUNDSTATE_HOME: home, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  return { child, ended: new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output }))) };
}

export const cli = (home: string, ...args: string[]): Promise<Ended> => startCli(home, args).ended;

/** Runs the command with `--json`, and parses what it prints. */
export async function cliJson(home: string, ...args: string[]): Promise<any> {
  const { status, stdout, stderr } = await cli(home, ...args, '--json');
  if (status !== 0) throw new Error(`groundstate ${args.join(' ')} ended with ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
