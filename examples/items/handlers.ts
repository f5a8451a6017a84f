import { randomUUID } from 'node:crypto';
import { type App, NotFoundError } from 'routewright';
import { CreateItem, DeleteItem, GetItem, ItemChanged, ListItems, UpdateItem } from './commands.ts';
import { itemStore } from './services.ts';
import { settings } from './settings.ts';

/** The handlers know nothing of routes, so a queue or a script can send the same commands. */
export function registerHandlers({ mediator }: App): void {
  // A behaviour runs around every handler.
  mediator.use(async (command, next, { log }) => {
    const start = performance.now();
    try {
      return await next();
    } finally {
      log.debug('{command} took {ms} ms', command.constructor.name, Math.round(performance.now() - start));
    }
  });

  mediator.register(ListItems, async ({ paging }, { get }) => {
    const store = await get(itemStore);
    return store.list({ limit: get(settings).pageSize, ...paging });
  });

  mediator.register(GetItem, async ({ id }, { get }) => {
    const store = await get(itemStore);
    const item = await store.find(id);
    if (!item) throw new NotFoundError(`Item ${id} not found`);
    return item;
  });

  mediator.register(CreateItem, async ({ item }, { get, publish }) => {
    const store = await get(itemStore);
    const created = await store.create({ id: randomUUID(), ...item, createdAt: new Date().toISOString() });
    await publish(new ItemChanged(created.id, 'created'));
    return created;
  });

  mediator.register(UpdateItem, async ({ id, changes }, { get, publish }) => {
    const store = await get(itemStore);
    const updated = await store.update(id, changes);
    await publish(new ItemChanged(id, 'updated'));
    return updated;
  });

  // Deleting twice is no error, since clients retry and queues redeliver.
  mediator.register(DeleteItem, async ({ id }, { get, publish }) => {
    const store = await get(itemStore);
    if (await store.delete(id)) await publish(new ItemChanged(id, 'deleted'));
  });

  mediator.subscribe(ItemChanged, ({ id, change }, { log, user }) => {
    log.info('Item {id} was {change} by {user}', id, change, user?.id ?? 'the system');
  });
}
