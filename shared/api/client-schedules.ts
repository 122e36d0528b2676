import type { Schedule, ScheduleDefinition } from '../schedules/schedule.js';

/** `client.schedules`. Each call is safe to repeat. */
export interface ScheduleCalls {
  create(definition: ScheduleDefinition): Promise<Schedule>;
  /** Each with its newest run alone. */
  list(): Promise<Schedule[]>;
  get(name: string): Promise<Schedule>;
  pause(name: string): Promise<Schedule>;
  resume(name: string): Promise<Schedule>;
  /** Starts a run now, unless one is active. */
  run(name: string): Promise<Schedule>;
  /** Its jobs stay. */
  delete(name: string): Promise<Schedule>;
}

export function scheduleCalls(call: <T>(method: string, path: string, body?: string) => Promise<T>): ScheduleCalls {
  const at = (name: string, tail = ''): string => `/v1/schedules/${encodeURIComponent(name)}${tail}`;
  return {
    create: (definition) => call('POST', '/v1/schedules', JSON.stringify(definition)),
    list: () => call('GET', '/v1/schedules'),
    get: (name) => call('GET', at(name)),
    pause: (name) => call('POST', at(name, '/pause')),
    resume: (name) => call('POST', at(name, '/resume')),
    run: (name) => call('POST', at(name, '/run')),
    delete: (name) => call('DELETE', at(name)),
  };
}
