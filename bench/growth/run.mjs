// Work that could grow faster than its input, at one size and at ten times that. Linear work has a ratio near ten.
import { mapKinesis } from '../../dist/events.js';
import { createApp, scoped } from '../../dist/index.js';
import { httpEvent, testEvents } from '../../dist/testing.js';

const ROUNDS = 5;
const context = { awsRequestId: 'id', getRemainingTimeInMillis: () => 600_000 };
const times = (length, make) => Array.from({ length }, (_, at) => make(at));

/**
 * Each has a size, and prepares work that resolves to whether it went right. The sizes are large, since work that fits
 * in the young heap skips a cost of garbage collection that ten times as much must pay.
 */
const CASES = {
  'Objects under `uniqueItems`': [
    40_000,
    (size) => {
      const app = createApp({ name: 'bench' });
      app.routes.mapPost('/', { body: { type: 'array', uniqueItems: true } }, () => {}).allowAnonymous();
      const event = httpEvent('POST', '/', { body: times(size, (id) => ({ id })) });
      return async () => (await app.handler(event, context)).statusCode === 204;
    },
  ],
  'Records whose factory returns a growing Set': [
    1000,
    (size) => {
      const app = createApp({ name: 'bench' });
      const seen = new Set();
      mapKinesis(app, ({ id }) => seen.add(id));
      const event = testEvents.kinesis(times(size, () => ({ body: 1 })));
      return async () => (await app.handler(event, context)).batchItemFailures.length === 0;
    },
  ],
  'Services that each need the two before': [
    30_000,
    (size) => {
      const app = createApp({ name: 'bench' });
      const needs = (at) => services.slice(Math.max(0, at - 2), at);
      const services = times(size, (at) =>
        scoped(async ({ get }) => (await Promise.all(needs(at).map((each) => get(each)))).length),
      );
      return async () => (await app.run(({ get }) => Promise.all(services.map((each) => get(each))))).at(-1) === 2;
    },
  ],
};

async function medianMs(name, work) {
  const samples = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    if (!(await work())) throw new Error(`Wrong answer: ${name}`);
    samples.push(performance.now() - start);
  }
  return samples.sort((a, b) => a - b)[ROUNDS >> 1];
}

console.log('\n| Growth | Size | ms | Ten times the size, ms | Ratio |\n| --- | --: | --: | --: | --: |');
for (const [name, [size, prepare]] of Object.entries(CASES)) {
  // The larger goes first, so that both run on compiled code.
  const large = await medianMs(name, prepare(size * 10));
  const small = await medianMs(name, prepare(size));
  console.log(`| ${name} | ${size} | ${small.toFixed(1)} | ${large.toFixed(1)} | ${(large / small).toFixed(1)} |`);
}
