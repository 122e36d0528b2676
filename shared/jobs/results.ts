import type { Answer, ResourceSummary } from '../problems/problem.js';
import { renderPage } from '../report/page.js';
import { blamingJob, type Host } from './host.js';
import type { Usage } from './job.js';
import { prepare } from './prepare.js';
import { REPORTING } from './step.js';

/** A bundled backend's time is CPU time: no QPU was used, and none is claimed. */
function resourceSummary({ mapping = 0, optimising = 0, sampling = 0, solving = 0, ...later }: Usage): ResourceSummary {
  const cpu = (seconds: number): ResourceSummary[string] => ({ CPU_TIME: Number(seconds.toFixed(6)), QPU_TIME: 0 });
  return {
    'RUNNING: MAPPING': cpu(mapping),
    'RUNNING: OPTIMIZING_FOR_HARDWARE': cpu(0),
    'RUNNING: WAITING_FOR_QPU': cpu(0),
    'RUNNING: EXECUTING_QPU': cpu(optimising + sampling + solving),
    'RUNNING: POST_PROCESSING': cpu(later['post-processing'] ?? 0),
  };
}

/** Turns a finished plan's last state into the stored answer and report, and ends the job. */
export async function results(host: Host, id: string): Promise<void> {
  const { jobs } = host;
  host.onProgress?.({ id, ...REPORTING });
  const submission = await jobs.submission(id);
  const { state, usage } = (await jobs.checkpoint(id)).value;
  const { problem, input, backend, plan } = await blamingJob(() => prepare(submission));
  const { result, metadata, warnings } = await blamingJob(() => plan.finish(state));
  const built: Answer = {
    result,
    metadata: {
      session_id: id,
      backend: backend.name,
      seed: submission.seed,
      tags: input.tags,
      warnings: [...submission.warnings, ...plan.warnings, ...warnings],
      resource_summary: resourceSummary(usage),
      ...metadata,
    },
  };
  const [first, html] = await Promise.all([
    jobs.saveAnswer(id, built),
    blamingJob(async () => renderPage(await problem.report(built), built.metadata)),
  ]);
  await jobs.saveReport(id, html);
  await jobs.forgetRounds(id);
  await jobs.update(id, { status: 'DONE', stage: null, progress: 1 });
  if (first) host.onAnswer?.(built);
}
