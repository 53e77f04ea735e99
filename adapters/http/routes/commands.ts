import { z } from 'zod';
import { readRequest } from '../../../src/chat/grammar.js';
import { plainText } from '../../../src/chat/plain-text.js';
import { publicJob } from '../../../src/jobs/record.js';
import { carryOut, contentOf } from '../../../src/outside/carry-out.js';
import { errorReply } from '../errors.js';
import { type RouteGroup, route } from '../route.js';

export const commandRoutes: RouteGroup = (api) => [
  route(
    {
      method: 'POST',
      path: '/api/commands',
      name: 'runCommand',
      summary: 'Run a chat command',
      body: z.strictObject({ text: z.string().describe('As it would be typed in chat, such as "jobs failed".') }),
      replies: { 200: { description: 'The reply.', schema: 'CommandReply' } },
    },
    async ({ body: { text } }) => {
      const { core } = api;
      const when = { now: core.clock.now(), zone: core.config.timezone };
      const reading = readRequest(text, { config: core.config, ...when });
      if (reading.kind === 'near_miss') return errorReply(api, 'near_miss', reading.hint);

      const { message, job, data, file } = carryOut(core, reading, text);
      return api.json({
        text: plainText(message, when),
        job: job && publicJob(job, core.mask),
        data,
        file: file && { name: file.name, content: (await contentOf(core, file)).toString() },
      });
    },
  ),
];
