// All that a local run does not need, behind one lazy import. Each further one would split the command into more files to load.
export { Client } from '../../shared/api/client.js';
export { serve } from '../../shared/api/serve.js';
export { NO_SUCH_TOKEN, Tokens } from '../../shared/api/tokens.js';
export { PriceFiles } from '../../shared/schedules/price-files.js';
export { Schedules } from '../../shared/schedules/schedules.js';
