import { Command, configuration, createApp, scoped, singleton } from 'routewright';
import { expectTypeOf } from 'vitest';

class GetName extends Command<{ name: string }> {
  constructor(readonly id: string) {
    super();
  }
}

const settings = configuration(
  { type: 'object', properties: { port: { type: 'integer' } }, required: ['port'] },
  { defaults: { port: 80 } },
);
const pool = singleton(async ({ get }) => ({ port: get(settings).port }));
const session = scoped(async ({ get }) => ({ pool: await get(pool), end() {} }), { dispose: (made) => made.end() });

const { mediator } = createApp({ name: 'types', configuration: settings });

mediator.register(GetName, async ({ id }, { get }) => {
  expectTypeOf(id).toEqualTypeOf<string>();
  expectTypeOf((await get(session)).pool.port).toEqualTypeOf<number>();
  return { name: id };
});
expectTypeOf(mediator.send(new GetName('1'))).toEqualTypeOf<Promise<{ name: string }>>();

// @ts-expect-error: the handler gives the wrong result
mediator.register(GetName, () => ({ name: 1 }));
// @ts-expect-error: the handler gives nothing
mediator.register(GetName, async () => {});
// @ts-expect-error: a look-alike is no command
mediator.send({ id: '1' });
// @ts-expect-error: a singleton has no invocation to log to
singleton(({ log }) => log);
// @ts-expect-error: the default has the wrong type
configuration({ type: 'object', properties: { port: { type: 'integer' } } }, { defaults: { port: '80' } });
