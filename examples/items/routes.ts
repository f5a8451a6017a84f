import { type App, type HandlerContext, Results } from 'routewright';
import { CreateItem, DeleteItem, GetItem, ListItems, UpdateItem } from './commands.js';
import { Item, ItemChanges, ItemKey, ItemPage, NewItem, Paging, Pong } from './schemas.js';

/** A route that declares nothing is open to any signed-in caller, and to no one else. */
export function mapRoutes({ routes }: App): void {
  routes
    .mapGet('/v1/ping', { responses: { 200: Pong } }, () => ({ pong: true }))
    .allowAnonymous()
    .withName('ping')
    .withSummary('See that the API answers');

  routes
    .mapGet('/v1/items', { query: Paging, responses: { 200: ItemPage } }, (ctx) => new ListItems(ctx.queryParameters))
    .withName('listItems')
    .withSummary('List the items, oldest first');

  routes
    .mapGet('/v1/items/export', (ctx) => Results.stream(exportLines(ctx)))
    .produces('application/x-ndjson')
    .withName('exportItems')
    .withSummary('Stream the whole list, an item a line');

  routes
    .mapGet(
      '/v1/items/{id}',
      { params: ItemKey, responses: { 200: Item, 404: null } },
      (ctx) => new GetItem(ctx.pathParameters.id),
    )
    .withName('getItem')
    .withSummary('Get an item');

  const editing = routes.mapGroup('/v1/items').requireAuthorization('editors');

  editing
    .mapPost('/', { body: NewItem, responses: { 201: Item } }, async (ctx) => {
      const item = await ctx.send(new CreateItem(ctx.body));
      return Results.created(item, `${ctx.basePath}/v1/items/${item.id}`);
    })
    .withName('createItem')
    .withSummary('Create an item');

  editing
    .mapPatch(
      '/{id}',
      { params: ItemKey, body: ItemChanges, responses: { 200: Item, 404: null, 409: null } },
      (ctx) => new UpdateItem(ctx.pathParameters.id, ctx.body),
    )
    .withName('updateItem')
    .withSummary('Change an item')
    .withDescription('Answers 409 if someone else has changed the item since you read it.');

  editing
    .mapDelete('/{id}', { params: ItemKey, responses: { 204: null } }, (ctx) => new DeleteItem(ctx.pathParameters.id))
    .withName('deleteItem')
    .withSummary('Delete an item');
}

async function* exportLines({ send }: HandlerContext): AsyncGenerator<string> {
  let page = await send(new ListItems({ limit: 100 }));
  while (true) {
    for (const item of page.items) yield `${JSON.stringify(item)}\n`;
    if (!page.cursor) return;
    page = await send(new ListItems({ limit: 100, cursor: page.cursor }));
  }
}
