import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { mapSns, mapSqs } from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/events/index.js';
import { Command, Results, scoped } from '../../../src/index.js';
import { bodies, failedIds, failOn, never, Order, recordsOf, setUp } from './harness.js';

class Run extends Command {
  constructor(readonly work) {
    super();
  }
}

function setUpRun(options?) {
  const harness = setUp(options);
  harness.app.mediator.register(Run, ({ work }, context) => work(context));
  return { ...harness, send: (values, timeMs?) => harness.invoke(testEvents.sqs(bodies(...values)), timeMs) };
}

function transactions(dispose = (_number) => {}) {
  const endings = [];
  let count = 0;
  const transaction = scoped(() => ++count, {
    dispose(number, { failed }) {
      endings.push(failed ? 'rollback' : 'commit');
      return dispose(number);
    },
  });
  return { transaction, endings };
}

describe('what a factory gives', () => {
  it.each([
    ['an error', () => new Error('no')],
    ['an error result', () => Results.conflict('no')],
    ['an error status', () => Results.status(500)],
    ['a rejection with no reason', () => Promise.reject()],
    ['a command whose handler gives an error result', () => new Run(() => Results.notFound())],
    ['a command whose handler gives another, unsent', () => new Run(() => new Run(() => {}))],
    ['a command with no handler', () => new (class Lost extends Command {})()],
    ['a command class', () => Run],
    ['a list with a promise that rejects', () => [sleep(1).then(() => Promise.reject(new Error('no')))]],
  ])('fails the record if it is %s', async (_, factory) => {
    const { app, send } = setUpRun();
    mapSqs(app, factory);
    expect(failedIds(await send([1]))).toEqual(['message-1']);
  });

  it('sends each command of a list in order', async () => {
    const { app, send } = setUpRun();
    const done = [];
    mapSqs(app, () => [new Run(() => sleep(5).then(() => done.push(1))), new Run(() => done.push(2))]);
    expect(failedIds(await send([1]))).toEqual([]);
    expect(done).toEqual([1, 2]);
  });

  it("gets a Standard Schema's output as the body", async () => {
    const body = z.object({ id: z.number() }).transform(async ({ id }) => id * 2);
    expect(await recordsOf(mapSqs, testEvents.sqs(bodies({ id: 2 })), { body })).toMatchObject([{ body: 4 }]);
  });
});

describe('scopes', () => {
  it('rolls back only the record that failed, and fails one whose commit does', async () => {
    const { app, send } = setUpRun();
    const { transaction, endings } = transactions((number) => number === 3 && Promise.reject(new Error('conflict')));
    mapSqs(app, ({ body }, { get }) => {
      get(transaction);
      return body === 2 ? Results.badRequest() : undefined;
    });
    expect(failedIds(await send([1, 2, 3, 4]))).toEqual(['message-2', 'message-3']);
    expect(endings).toEqual(['commit', 'rollback', 'commit', 'commit']);
  });

  it('shares no services or log fields between 1,000 invocations at once', async () => {
    const { app, invoke, logs } = setUpRun();
    const box = scoped(() => ({}));
    mapSqs(app, async ({ id }, { get, log }) => {
      get(box).id = id;
      await sleep(1);
      log.info(get(box).id);
    });
    const ids = Array.from({ length: 1000 }, (_, index) => `m${index}`);
    await Promise.all(ids.map((id) => invoke(testEvents.sqs([{ id, body: 1 }]))));
    expect(logs.map(({ message, recordId }) => `${message} ${recordId}`).sort()).toEqual(
      ids.map((id) => `${id} ${id}`).sort(),
    );
  });
});

describe('the deadline', () => {
  it('gives up a handler that hangs, rolls it back, and fails the records not reached', async () => {
    const { app, send, logs } = setUpRun({ deadlineMarginMs: 10_000 });
    const { transaction, endings } = transactions();
    mapSqs(app, ({ body }, { get }) => get(transaction) && body === 2 && never());
    expect(failedIds(await send([1, 2, 3], 300))).toEqual(['message-2', 'message-3']);
    expect(endings).toEqual(['commit', 'rollback']);
    expect(logs.at(-1).message).toBe('Records not reached before the deadline: 1');
  });

  it('fails a record whose handler returns quietly when the signal aborts', async () => {
    const { app, send } = setUpRun();
    mapSqs(app, (_, { signal }) => new Promise((resolve) => signal.addEventListener('abort', () => resolve())));
    expect(failedIds(await send([1], 30))).toEqual(['message-1']);
  });

  it('answers although a commit hangs', async () => {
    const { app, send } = setUpRun();
    const { transaction } = transactions(never);
    mapSqs(app, (_, { get }) => get(transaction));
    expect(failedIds(await send([1], 30))).toEqual(['message-1']);
  });

  it('starts no record after work that never yields has used up the time', async () => {
    const { app, send } = setUpRun();
    mapSqs(app, (_, { lambdaContext }) => {
      lambdaContext.getRemainingTimeInMillis = () => 0;
    });
    expect(failedIds(await send([1, 2]))).toEqual(['message-2']);
  });

  it('does not send the command of a factory that was given up', async () => {
    const { app, send } = setUpRun();
    const done = [];
    let wake;
    mapSqs(app, () => new Promise((resolve) => (wake = resolve)));
    await send([1], 200);
    wake(new Run(() => done.push(1)));
    await sleep(5);
    expect(done).toEqual([]);
  });

  it('does not call the factory for a record that was given up while it was validated', async () => {
    const { app, send } = setUpRun();
    const seen = [];
    const slow = sleep(60, true);
    mapSqs(app, { body: z.number().refine(() => slow) }, ({ body }) => void seen.push(body));
    const [answer] = await Promise.all([send([1], 20), slow.then(() => sleep(5))]);
    expect([failedIds(answer), seen]).toEqual([['message-1'], []]);
  });

  it('fails the invocation of a source with no partial answer, if there is no time at all', async () => {
    const { app, invoke } = setUpRun();
    mapSns(app, () => {});
    await expect(invoke(testEvents.sns({ body: 1 }), 0)).rejects.toThrow('The deadline came first');
  });
});

describe('the log', () => {
  it('names the record and the fault, but not what was sent', async () => {
    const { app, send, logs } = setUpRun();
    mapSqs(app, { body: Order }, () => {});
    await send([{ id: 'hunter2' }, '{"id": hunter2']);
    expect(logs).toMatchObject([
      { level: 'ERROR', eventSource: 'sqs', recordId: 'message-1', errorMessage: expect.stringContaining('id: must') },
      { level: 'ERROR', recordId: 'message-2', errorMessage: 'The body is not valid JSON' },
    ]);
    expect(JSON.stringify(logs)).not.toContain('hunter2');
  });

  it('is always written, when buffered, for an invocation with failed records', async () => {
    const { app, send, logs } = setUpRun({ logging: { buffered: { sampleRate: 0 } } });
    mapSqs(app, failOn(2));
    await send([1]);
    await send([1, 2]);
    expect(logs).toMatchObject([{ success: false, entries: [{ recordId: 'message-2', errorMessage: 'boom' }] }]);
  });
});

it('opens no scope, that nobody would dispose, for a handler that wakes after it was given up', async () => {
  const { app, send } = setUpRun();
  const { transaction } = transactions();
  let context;
  mapSqs(app, (_, given) => {
    context = given;
    return never();
  });
  await send([1], 200);
  expect(() => context.get(transaction)).toThrow('its invocation has ended');
});
