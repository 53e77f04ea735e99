import { type Api, type Route, route } from '../route.js';

/** It describes the others and itself, and is built at the first request for it. */
export function openApiRoute(api: Api, others: Route[]): Route {
  let document: Promise<object> | undefined;
  const self: Route = route(
    {
      method: 'GET',
      path: '/openapi.json',
      name: 'getOpenApi',
      summary: 'This description',
      replies: { 200: { description: 'OpenAPI 3.1.', mediaType: 'application/json' } },
    },
    async () => {
      document ??= import('../openapi.js').then(({ describeApi }) => describeApi([...others, self]));
      return api.json(await document);
    },
  );
  return self;
}
