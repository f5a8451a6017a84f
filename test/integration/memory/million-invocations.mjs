import { Command, createApp, scoped } from '../../../dist/index.js';
import { context, event } from './event.mjs';

class Read extends Command {}
const unit = scoped(() => ({ [Symbol.dispose]() {} }));
const silent = { debug() {}, info() {}, warn() {}, error() {} };
const app = createApp({ name: 'heap', logger: silent });
let count = 0;
app.mediator.register(Read, (_, ctx) => {
  if (count % 20 === 0) ctx.log.info('Read {count}', count, { aborted: ctx.signal.aborted });
  return ctx.get(unit);
});
const query = { type: 'object', additionalProperties: { type: 'integer' } };
app.routes.mapGet('/v1/items/{id}', { query }, () => new Read()).requireRole('reader');

const statuses = {};
async function invoke(times) {
  for (const end = count + times; count < end; count++) {
    const kind = count % 100;
    const request = event('GET', kind === 1 ? `/v1/other${count}/x` : `/v1/items/${count}`, {
      claims: { sub: `user${count}`, role: kind === 2 ? 'guest' : 'reader' },
      rawQueryString: `key${count % 50_000}=${kind === 3 ? 'text' : count}`,
    });
    const { statusCode } = await app.handler(request, context);
    statuses[statusCode] = (statuses[statusCode] ?? 0) + 1;
  }
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const warmedUp = await invoke(100_000);
const grownBytes = (await invoke(900_000)) - warmedUp;
console.log(JSON.stringify({ statuses, grownBytes }));
