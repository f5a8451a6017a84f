import { expect, test } from 'vitest';
import { Command, scoped } from '../../../src/index.js';
import { testApp } from '../../support/gateway.js';

class Outer extends Command {}
class Inner extends Command {}
class Happened {}
class ItemHappened extends Happened {}

test('a command is sent, also from an async factory, and a look-alike is only a value', async () => {
  const { mediator, open, call } = testApp();
  mediator.register(Outer, (_, { claims }) => ({ by: claims.sub }));
  open('GET /v1/a', async () => new Outer());
  open('GET /v1/b', () => new Happened());
  expect((await call('GET /v1/a', { claims: { sub: 'u' } })).json).toEqual({ by: 'u' });
  expect((await call('GET /v1/b')).json).toEqual({});
});

test('behaviours wrap every command, first registered outermost', async () => {
  const { mediator } = testApp();
  for (const name of ['a', 'b']) mediator.use(async (_, next) => `${name}(${await next()})`);
  mediator.register(Outer, async (_, { send }) => `outer ${await send(new Inner())}`);
  mediator.register(Inner, () => 'inner');
  expect(await mediator.send(new Outer())).toBe('a(b(outer a(b(inner))))');
});

test('a behaviour can try the rest again', async () => {
  const { mediator } = testApp();
  let tries = 0;
  mediator.use((_, next) => next().catch(next));
  mediator.register(Outer, () => {
    if (++tries === 1) throw new Error('busy');
    return tries;
  });
  expect(await mediator.send(new Outer())).toBe(2);
});

test("a command sent from a handler shares the handler's services", async () => {
  const { mediator } = testApp();
  const unit = scoped(() => ({}));
  mediator.register(Inner, (_, { get }) => get(unit));
  mediator.register(Outer, async (_, { get, send }) => get(unit) === (await send(new Inner())));
  expect(await mediator.send(new Outer())).toBe(true);
  expect(await mediator.send(new Inner())).not.toBe(await mediator.send(new Inner()));
});

test('a missing or second handler is an error that names the command', async () => {
  const { mediator, open, call, logs } = testApp();
  mediator.register(Outer, () => {});
  open('GET /v1/a', () => new Inner());
  expect(() => mediator.register(Outer, () => {})).toThrow('Outer already has a handler');
  await expect(mediator.send(new Inner())).rejects.toThrow('No handler is registered for Inner');
  expect((await call('GET /v1/a')).status).toBe(500);
  expect(logs[0].errorMessage).toMatch('No handler is registered for Inner');
});

test('every subscriber of a class or its parents runs, and failures are reported afterwards', async () => {
  const { mediator } = testApp();
  const ran = [];
  await mediator.publish(new Happened());
  mediator.subscribe(Happened, () => Promise.reject(new Error('first')));
  mediator.subscribe(ItemHappened, () => Promise.reject(new Error('second')));
  mediator.subscribe(Happened, (notification) => ran.push(notification.constructor));
  await expect(mediator.publish(new Happened())).rejects.toThrow('first');
  await expect(mediator.publish(new ItemHappened())).rejects.toMatchObject({
    errors: [{ message: 'first' }, { message: 'second' }],
  });
  expect(ran).toEqual([Happened, ItemHappened]);
});
