import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { readRequest } from '../../../src/chat/grammar.js';
import { outsideCaller } from '../../../src/chat/outside.js';
import { plainText } from '../../../src/chat/plain-text.js';
import { receipt } from '../../../src/chat/views/receipt.js';
import { publicJob } from '../../../src/jobs/record.js';
import { submitJob } from '../../../src/jobs/submit.js';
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

      const caller = outsideCaller(core, 'manual');
      const { message, job, data, file } = core.store.durably(() =>
        reading.kind === 'action'
          ? reading.run(core, caller)
          : receipt(submitJob(core, reading.submission, caller.source(text))),
      );
      return api.json({
        text: plainText(message, when),
        job: job && publicJob(job, core.mask),
        data,
        file: file && { name: file.name, content: await readFile(file.path, 'utf8') },
      });
    },
  ),
];
