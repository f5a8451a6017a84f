import middy from '@middy/core';
import httpRouter from '@middy/http-router';
import { routeTable } from '../table.mjs';

const routes = routeTable('{id}').map((route) => ({
  ...route,
  handler: (event) => ({
    statusCode: 200,
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ id: event.pathParameters?.id }),
  }),
}));

export const handler = middy().handler(httpRouter(routes));
