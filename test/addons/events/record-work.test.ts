import { setImmediate as tick } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { FirehoseResults, mapFirehose, mapKinesis, mapSqs, mapWebSocket } from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/index.js';
import { Command, Results, scoped } from '../../../src/index.js';
import { bodies, failedIds, setUp } from './harness.js';

/** Its handler runs `work` a moment later, and returns what that returns. */
class Do extends Command {
  constructor(work = () => {}) {
    super();
    this.work = work;
  }
}
class Paid {}

function prepare() {
  const { app, invoke, logs } = setUp();
  const ran = [];
  app.mediator.register(Do, async (command, context) => {
    await tick();
    ran.push('command');
    return command.work(context, command);
  });
  app.mediator.subscribe(Paid, () => tick().then(() => ran.push('notification')));
  return { app, invoke, logs, ran };
}

async function handle(factory, count = 1) {
  const { app, invoke, logs, ran } = prepare();
  const unit = scoped(() => 1, { dispose: (_, { failed }) => ran.push(failed ? 'rollback' : 'commit') });
  mapSqs(app, (_, context) => context.get(unit) && factory(context));
  const failed = failedIds(await invoke(testEvents.sqs(bodies(...Array(count).fill('x')))));
  return { failed, ran, error: logs[0]?.errorMessage };
}

const boom = () => {
  throw new Error('boom');
};

test.each([
  ['a factory returns a notification', () => new Paid(), ['notification']],
  ['a list mixes both', () => [new Paid(), new Do()], ['notification', 'command']],
  ['a handler returns a notification', () => new Do(() => new Paid()), ['command', 'notification']],
  ['a send is not awaited', ({ send }) => void send(new Do()), ['command']],
  ['a publish is not awaited', () => new Do(({ publish }) => void publish(new Paid())), ['command', 'notification']],
  ['a handler returns promises', () => new Do(({ send }) => [send(new Do())]), ['command', 'command']],
  ['a handler echoes its command', () => new Do((_, command) => ({ command })), ['command']],
  ['a failure is caught', ({ send }) => void send(new Do(boom)).catch(() => {}), ['command']],
  [
    'a notification is published and then returned',
    ({ publish }, paid = new Paid()) => publish(paid).then(() => paid),
    ['notification'],
  ],
])('when %s, everything runs once before the commit', async (_, factory, ran) => {
  expect(await handle(factory)).toMatchObject({ failed: [], ran: [...ran, 'commit'] });
});

test.each([
  ['a handler returns a list of commands', () => new Do(() => [new Do()]), 'did not send it'],
  ['a handler returns a set of commands', () => new Do(() => new Set([new Do()])), 'did not send it'],
  [
    'a handler yields a command',
    () =>
      new Do(function* () {
        yield new Do();
      }),
    'did not send it',
  ],
  ['a handler returns an error in a list', () => new Do(() => [1, new Error('boom')]), 'boom'],
  ['an object holds a command', () => ({ next: [new Do()] }), 'holds a Do that was never sent'],
  ['a map holds a notification', () => new Map([['a', new Paid()]]), 'holds a Paid that was never sent'],
  ['a result holds a command', () => Results.ok(new Do()), 'holds a Do that was never sent'],
  ['a send that nobody awaits fails', ({ send }) => void send(new Do(boom)), 'boom'],
])('when %s, the record fails and rolls back', async (_, factory, message) => {
  const { failed, ran, error } = await handle(factory);
  expect([failed, ran.at(-1)]).toEqual([['message-1'], 'rollback']);
  expect(error).toContain(message);
});

test('one notification object that is returned for each record is published for each', async () => {
  const paid = new Paid();
  expect((await handle(() => paid, 2)).ran).toEqual(['notification', 'commit', 'notification', 'commit']);
});

test('a handler may return a set of the commands that it has handled', async () => {
  const handled = new Set();
  expect((await handle(() => new Do((_, command) => handled.add(command)), 3)).failed).toEqual([]);
});

test('data that refers to itself is acknowledged', async () => {
  const node = {};
  node.self = node;
  expect((await handle(() => node)).failed).toEqual([]);
});

test('a growing set is walked no more for ten times the records', async () => {
  async function stepsFor(count) {
    const { app, invoke } = setUp();
    const seen = new Set();
    let steps = 0;
    seen[Symbol.iterator] = () => {
      steps += seen.size;
      return seen.values();
    };
    mapKinesis(app, ({ id }) => seen.add(id));
    expect(failedIds(await invoke(testEvents.kinesis(bodies(...Array(count).fill(1)))))).toEqual([]);
    return steps;
  }
  expect(await stepsFor(500)).toBe(await stepsFor(50));
});

describe('Firehose', () => {
  async function transform(factory) {
    const { app, invoke } = prepare();
    mapFirehose(app, factory);
    const [{ result, data }] = (await invoke(testEvents.firehose(bodies('original')))).records;
    return `${result} ${Buffer.from(data, 'base64')}`;
  }

  test.each([
    ['commands that return nothing', () => [new Do(), [new Do(() => null)]], 'Ok original'],
    ['sends gathered by Promise.all', (_, { send }) => Promise.all([send(new Do()), send(new Do())]), 'Ok original'],
    ['a notification', () => new Paid(), 'Ok original'],
    ['one command with a result', () => [new Do(), new Do(() => ({ n: 1 }))], 'Ok {"n":1}'],
    ['a command and a verdict', () => [new Do(), FirehoseResults.drop()], 'Dropped original'],
    ['a verdict in a result', () => Results.ok(FirehoseResults.drop()), 'Dropped original'],
    ['a list of data', () => [1, null], 'Ok [1,null]'],
    ['two verdicts', () => [FirehoseResults.ok('a'), FirehoseResults.drop()], 'ProcessingFailed original'],
    ['a verdict in an object', () => ({ verdict: FirehoseResults.drop() }), 'ProcessingFailed original'],
    ['a command as the data', () => FirehoseResults.ok(new Do()), 'ProcessingFailed original'],
    ['a map in an object', () => ({ totals: new Map([['a', 1]]) }), 'ProcessingFailed original'],
    ["Firehose's own entry", ({ id }) => ({ recordId: id, result: 'Dropped' }), 'ProcessingFailed original'],
  ])('for %s, only data is delivered', async (_, factory, expected) => {
    expect(await transform(factory)).toBe(expected);
  });
});

describe('with a second copy of the package', async () => {
  vi.resetModules();
  const other = {
    ...(await import('../../../src/index.js')),
    ...(await import('../../../src/addons/events/index.js')),
  };

  test('its commands are sent, its services disposed, and its verdicts obeyed', async () => {
    class Erase extends other.Command {}
    const { app, invoke } = setUp();
    const dispose = vi.fn();
    const unit = other.scoped(() => 'unit', { dispose });
    app.mediator.register(Erase, (_, { get }) => get(unit) && other.FirehoseResults.drop());
    mapFirehose(app, () => new Erase());
    expect(other.Command).not.toBe(Command);
    expect((await invoke(testEvents.firehose(bodies('x')))).records[0].result).toBe('Dropped');
    expect(dispose).toHaveBeenCalledWith('unit', { failed: false, error: undefined });
  });

  test('its configuration is loaded', async () => {
    const settings = other.configuration({ type: 'object', properties: { size: { default: 5 } } });
    expect(await setUp({ configuration: settings }).app.run(({ get }) => get(settings))).toEqual({ size: 5 });
  });

  test("its mappings are chosen among with the first copy's", async () => {
    const { app, invoke } = setUp();
    const seen = [];
    mapSqs(app, () => void seen.push('any queue'));
    other.mapSqs(app, { queue: 'orders' }, () => void seen.push('orders'));
    mapWebSocket(app, '$default', () => void seen.push('any key')).allowAnonymous();
    other.mapWebSocket(app, 'say', () => void seen.push('say')).allowAnonymous();
    await invoke(testEvents.sqs(bodies('x'), { queue: 'orders' }));
    await invoke(testEvents.webSocket('say'));
    expect(seen).toEqual(['orders', 'say']);
  });
});
