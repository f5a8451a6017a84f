// An app that does on request what the example never should: fail, hang, and wait for other requests.
import { setTimeout as sleep } from 'node:timers/promises';
import { threadId } from 'node:worker_threads';
import { configuration, createApp, Results, scoped, streamHandler } from 'routewright';

const settings = configuration({ type: 'object', properties: { probeLimit: { type: 'integer', default: 1 } } });
const app = createApp({ name: 'probe', configuration: settings });
const routes = app.routes.mapGroup('/').allowAnonymous();

routes.mapGet('/log', ({ log }) => {
  log.debug('Below the level');
  log.info('Hello {name}', 'two\nlines');
  throw new RangeError('Out of range');
});

routes.mapGet('/slow', ({ signal }) => sleep(60_000, undefined, { signal }));

routes.mapGet('/spin', () => {
  for (;;);
});

routes.mapGet('/empty', () => Results.noContent().withCookie('seen', '1'));

routes.mapGet('/broken-stream', () =>
  Results.stream(
    (async function* () {
      yield 'first';
      throw new Error('Broke off');
    })(),
  ),
);

// Sends its second part only once the test, having received the first, has written a file.
routes.mapGet('/live-stream', ({ queryParameters }) =>
  Results.stream(
    (async function* () {
      yield 'first,';
      while (!process.getBuiltinModule('node:fs').existsSync(queryParameters.until)) await sleep(10);
      yield 'second';
    })(),
  ),
);

// No request is answered until `count` of them are in flight in this thread.
const waiting = [];
const notes = scoped(() => []);
routes.mapGet('/meet/{name}', async ({ pathParameters: { name }, queryParameters, get, log, user }) => {
  get(notes).push(name);
  await new Promise((resolve) => {
    if (waiting.push(resolve) === Number(queryParameters.count)) for (const release of waiting.splice(0)) release();
  });
  log.info('Met {name}', name);
  return { notes: get(notes), caller: user?.claims.sub, threadId };
});

app.onShutdown(async ({ log }) => {
  await sleep(50);
  log.info('Flushed');
});

await app.start();

export const handler = app.handler;
export const streamingHandler = streamHandler(app);
export default app;
