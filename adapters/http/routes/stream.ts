import { Refusal } from '../../../src/errors.js';
import { followJob } from '../../../src/outside/follow.js';
import { findJob } from '../../../src/outside/operations.js';
import { eventStream, serverEvent } from '../event-stream.js';
import { type RouteGroup, route } from '../route.js';

export const streamRoutes: RouteGroup = (api) => [
  route(
    {
      method: 'GET',
      path: '/api/jobs/:id/stream',
      name: 'streamJob',
      summary: "Replay and follow a job's log",
      headers: { 'Last-Event-ID': 'The id of the last output event that was seen.' },
      replies: {
        200: {
          description: 'Events: output (a log line) and status (the job). It closes after the final status.',
          mediaType: 'text/event-stream',
        },
      },
    },
    ({ c }) => {
      const { core } = api;
      const { id } = findJob(core, c.req.param('id') ?? '');
      const from = positionOf(c.req.header('Last-Event-ID'));
      return eventStream(api, async function* (signals) {
        for await (const news of followJob(core, id, { from, signals })) {
          yield Array.isArray(news)
            ? news.map(({ line, position }) => serverEvent('output', JSON.stringify(line), position)).join('')
            : serverEvent('status', core.mask(JSON.stringify(news)));
        }
      });
    },
  ),
];

function positionOf(lastEventId = ''): number {
  if (/^\d{0,15}$/.test(lastEventId)) return Number(lastEventId);
  throw new Refusal('invalid', 'Last-Event-ID: Give the id of an output event, or leave the header out.');
}
