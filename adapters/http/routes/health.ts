import { type RouteGroup, route } from '../route.js';

export const healthRoutes: RouteGroup = (api) => [
  route(
    {
      method: 'GET',
      path: '/healthz',
      name: 'getHealth',
      summary: 'The state of each connection; with a token, also the reason for it',
      open: true,
      // Restarting the bot would not end a platform's outage, and would interrupt its jobs.
      replies: { 200: { description: 'The bot is up, even if a platform is not.', schema: 'Health' } },
    },
    ({ c }) => {
      const trusted = api.hasToken(c);
      const all = api.connections();
      const connections = all.map(([name, connection]) => [name, trusted ? connection : { state: connection.state }]);
      const well = all.every(([, { state }]) => state === 'connected');
      return api.json({ status: well ? 'ok' : 'degraded', connections: Object.fromEntries(connections) });
    },
  ),
];
