// Prints the URL of every file that is imported in order to answer a request for the path that it is given.
import assert from 'node:assert/strict';
import { register } from 'node:module';

const hooks = `import { writeSync } from 'node:fs';
export function load(url, context, next) {
  if (url.startsWith('file:')) writeSync(1, url + '\\n');
  return next(url, context);
}`;
register(`data:text/javascript,${encodeURIComponent(hooks)}`);

const { createApp } = await import('routewright');
const app = createApp({ name: 'bare' });
app.routes.mapGet('/{name}', () => 'served').allowAnonymous();
app.routes.mapGet('/validated', { query: { type: 'object' } }, () => 'served').allowAnonymous();

const event = { version: '2.0', rawPath: process.argv[2], requestContext: { http: { method: 'GET' } } };
const { body } = await app.handler(event, { awsRequestId: 'id', getRemainingTimeInMillis: () => 30_000 });
assert.equal(body, 'served');
