import * as z from 'zod';
import { scheduleDefinition, scheduleReply } from '../../schedules/schedule.js';
import { Schedules } from '../../schedules/schedules.js';
import { parseObject } from '../body.js';
import { HttpError, json } from '../http.js';
import { answerReply } from '../replies.js';
import type { Call, Route } from '../route.js';
import { LARGE, resultReply } from './jobs.js';

const schedulesOf = ({ service, owner }: Call): Schedules => new Schedules(service, owner);

function action(act: 'get' | 'delete' | 'pause' | 'resume' | 'run', summary: string): Route {
  const method = act === 'get' ? 'GET' : act === 'delete' ? 'DELETE' : 'POST';
  return {
    method,
    path: `/v1/schedules/{name}${method === 'POST' ? `/${act}` : ''}`,
    operation: {
      id: `${act}Schedule`,
      summary,
      replies: { 200: { description: 'The schedule', content: scheduleReply } },
    },
    handle: async (call) => json(await schedulesOf(call)[act](call.params.name)),
  };
}

export const SCHEDULE_ROUTES: readonly Route[] = [
  {
    method: 'POST',
    path: '/v1/schedules',
    operation: {
      id: 'createSchedule',
      summary: 'Run a back-test on a timetable; the same body again changes nothing',
      body: scheduleDefinition,
      replies: { 201: { description: 'The schedule', content: scheduleReply } },
    },
    async handle(call) {
      const schedule = await schedulesOf(call).create(parseObject(call.request.body));
      return json(schedule, 201, { location: `/v1/schedules/${schedule.name}` });
    },
  },
  {
    method: 'GET',
    path: '/v1/schedules',
    operation: {
      id: 'listSchedules',
      summary: "The owner's schedules, each with its newest run alone",
      replies: { 200: { description: 'By name', content: z.array(scheduleReply) } },
    },
    handle: async (call) => json(await schedulesOf(call).list()),
  },
  action('get', 'A schedule with its history'),
  action('delete', 'Delete a schedule; its jobs stay'),
  action('pause', 'Start no more runs'),
  action('resume', 'Start runs again, from the next firing'),
  action('run', 'Start a run now, unless one is active'),
  {
    method: 'GET',
    path: '/v1/schedules/{name}/result',
    operation: {
      id: 'getScheduleResult',
      summary: 'The answer of the newest run that is done; 409 if there is none',
      replies: { 200: { description: 'The answer', content: answerReply }, 303: LARGE },
    },
    async handle(call) {
      const { latest, name } = await schedulesOf(call).get(call.params.name);
      if (!latest?.job) throw new HttpError(409, `No run of "${name}" has finished yet.`);
      return resultReply(call, latest.job);
    },
  },
];
