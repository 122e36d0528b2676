// A function's process: loads its bundle from the working folder, and answers the events that its parent sends.
import { pathToFileURL } from 'node:url';

const [file, name] = process.env._HANDLER.split('.');
const [started, used] = [performance.now(), process.cpuUsage()];
const handler = (await import(pathToFileURL(`${file}.js`)))[name];
const { user, system } = process.cpuUsage(used);
process.send({ importMs: performance.now() - started, cpuMs: (user + system) / 1000 });

process.on('disconnect', () => process.exit());
process.on('message', async ({ event, seconds }) => {
  const deadline = Date.now() + seconds * 1000;
  const context = { awsRequestId: crypto.randomUUID(), getRemainingTimeInMillis: () => deadline - Date.now() };
  process.send(
    await handler(event, context).then(
      (reply) => ({ reply }),
      (error) => ({ error: String(error) }),
    ),
  );
});
