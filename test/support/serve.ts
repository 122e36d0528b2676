import { startCli } from './cli.js';

export const TOKEN = 'a-token-for-tests';

/** `groundstate serve` on a free port, over the store in `home`. */
export async function startServe(home: string, ...flags: string[]) {
  const { child, ended } = startCli(home, ['serve', '--port', '0', ...flags], { GROUNDSTATE_TOKEN: TOKEN });
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout!.once('data', (line) => resolve(/http\S+/.exec(line)![0]));
    ended.then(({ stderr }) => reject(new Error(`serve ended: ${stderr}`)));
  });
  const kill = () => {
    child.kill('SIGKILL');
    return ended;
  };
  return { url, kill };
}
