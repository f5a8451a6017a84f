import { createApp } from '../../../src/index.js';
import { runtimeOf } from '../../../src/router/app/internals.js';
import { Runtime } from '../../../src/router/app/runtime.js';
import { Container } from '../../../src/router/services/container.js';

export const Order = { type: 'object', properties: { id: { type: 'integer' } }, required: ['id'] } as const;

/** An app whose log is captured. `timeMs` is how long an invocation has until its signal aborts. */
export function setUp(options = {}) {
  const app = createApp({ name: 'test', ...options });
  const logs = [];
  const { definition } = runtimeOf(app);
  const runtime = new Runtime(definition, { singletons: new Container(), captureLog: (entry) => logs.push(entry) });
  const invoke = (event, timeMs = 60_000) => {
    const end = Date.now() + timeMs + definition.settings.deadlineMarginMs;
    const context = { awsRequestId: 'request', functionName: 'test', getRemainingTimeInMillis: () => end - Date.now() };
    return runtime.invoke(event, context);
  };
  return { app, logs, invoke };
}

/** The records that reach the factory of one mapping. */
export async function recordsOf(map, event, options = {}) {
  const { app, invoke } = setUp();
  const seen = [];
  map(app, options, (record) => void seen.push(record));
  await invoke(event);
  return seen;
}

export const bodies = (...values) => values.map((body) => ({ body }));
export const failedIds = (answer) => answer.batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
export const never = () => new Promise(() => {});

export function failOn(bad, seen = []) {
  return ({ body }) => {
    seen.push(body);
    if (body === bad) throw new Error('boom');
  };
}
