import { type Command, Option } from 'commander';
import { JobError } from '../../shared/errors.js';
import { hasEnded, type Job, STATUSES } from '../../shared/jobs/job.js';
import { LocalHost } from '../../shared/jobs/local-host.js';
import { columns, percent } from '../../shared/report/format.js';
import { type AnswerFlags, finishAndShow, prepareOutput, showAnswer, withAnswerFlags } from './answer.js';
import { JSON_FLAG, note, print, printJson } from './output.js';

interface ListFlags extends AnswerFlags {
  readonly status?: string;
  readonly function?: string;
  readonly tag?: string;
}

const statusText = (job: Job): string => (hasEnded(job) ? job.status : `${job.status} ${percent(job.progress, 0)}`);

async function list(flags: ListFlags): Promise<void> {
  const jobs = (await new LocalHost().jobs.jobs((reason) => note(`warning: ${reason}`))).filter(
    (job) =>
      job.status === (flags.status ?? job.status) &&
      job.function === (flags.function ?? job.function) &&
      (flags.tag === undefined || job.tags.includes(flags.tag)),
  );
  const rows = jobs.map((job) => [job.id, job.function, job.backend, statusText(job), job.tags.join(', ')]);
  if (flags.json) printJson(jobs);
  else
    print(...(jobs.length > 0 ? columns([['ID', 'FUNCTION', 'BACKEND', 'STATUS', 'TAGS'], ...rows], 5) : ['No jobs.']));
}

function showStatus(job: Job, { json }: AnswerFlags): void {
  if (json) {
    printJson(job);
    return;
  }
  const rows = [
    ['Job', job.id],
    ['Function', `${job.function} on ${job.backend}, seed ${job.seed}`],
    ['Status', statusText(job)],
    ['Stage', job.stage ?? ''],
    ['Error', job.error ?? ''],
    ['Tags', job.tags.join(', ')],
    ['Updated', job.updated_at],
    ['Report', job.status === 'DONE' ? new LocalHost().reportPath(job.id) : ''],
  ];
  print(
    ...columns(
      rows.filter(([, value]) => value),
      2,
    ),
  );
  if (!hasEnded(job)) print(`If nothing is running it: groundstate resume ${job.id}`);
}

export function addJobCommands(program: Command): void {
  const onJob = (name: string, description: string): Command =>
    program.command(name).description(description).argument('<id>', 'as `groundstate jobs` lists it');

  program
    .command('jobs')
    .description('list jobs, newest first')
    .addOption(new Option('--status <status>', 'only those with this status').choices(STATUSES))
    .option('--function <name>', 'only those of this function')
    .option('--tag <tag>', 'only those with this tag')
    .option(...JSON_FLAG)
    .action(list);

  onJob('status', 'show how far a job has got')
    .option(...JSON_FLAG)
    .action(async (id: string, flags: AnswerFlags) => showStatus(await new LocalHost().jobs.job(id), flags));

  withAnswerFlags(onJob('result', "print a finished job's answer")).action(async (id: string, flags: AnswerFlags) => {
    const { jobs } = new LocalHost();
    const answer = await jobs.answer(id);
    await prepareOutput(flags);
    await showAnswer(await jobs.job(id), answer, flags);
  });

  withAnswerFlags(onJob('resume', 'finish a job that was interrupted')).action(
    async (id: string, flags: AnswerFlags) => {
      const job = await new LocalHost().jobs.job(id);
      await prepareOutput(flags);
      await finishAndShow(job, flags);
    },
  );

  onJob('cancel', 'stop a job')
    .option(...JSON_FLAG)
    .action(async (id: string, flags: AnswerFlags) => {
      const job = await new LocalHost().jobs.cancel(id);
      if (job.status !== 'CANCELED') throw new JobError(`Job ${id} had already ended as ${job.status}.`, id);
      showStatus(job, flags);
    });
}
