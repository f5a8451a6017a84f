import { type App, type HandlerContext, Results } from 'routewright';
import { operations } from './api.ts';
import { CreateItem, DeleteItem, GetItem, ListItems, UpdateItem } from './commands.ts';
import { Pong } from './schemas.ts';

export function mapRoutes({ routes }: App): void {
  // Spec first: the method, path, schemas and security of these are in specs/items.yaml.
  routes.implement(operations.listItems, (ctx) => new ListItems(ctx.queryParameters));
  routes.implement(operations.getItem, (ctx) => new GetItem(ctx.pathParameters.id));
  routes.implement(operations.createItem, async (ctx) => {
    const item = await ctx.send(new CreateItem(ctx.body));
    return Results.created(item, `${ctx.basePath}/v1/items/${item.id}`);
  });
  routes.implement(operations.updateItem, (ctx) => new UpdateItem(ctx.pathParameters.id, ctx.body));
  routes.implement(operations.deleteItem, (ctx) => new DeleteItem(ctx.pathParameters.id));

  // Code first: `openapi-lint --routes` compares these with the specs.
  routes
    .mapGet('/v1/ping', { responses: { 200: Pong } }, () => ({ pong: true }))
    .allowAnonymous()
    .withName('ping')
    .withSummary('See that the API answers');

  // A route that says nothing of its callers is open to any signed-in one, and to no one else.
  routes
    .mapGet('/v1/items/export', { responses: { 200: { type: 'string' } } }, (ctx) => Results.stream(exportLines(ctx)))
    .produces('application/x-ndjson')
    .withName('exportItems')
    .withSummary('Stream the whole list, an item a line');
}

async function* exportLines({ send }: HandlerContext): AsyncGenerator<string> {
  let page = await send(new ListItems({ limit: 100 }));
  while (true) {
    for (const item of page.items) yield `${JSON.stringify(item)}\n`;
    if (!page.cursor) return;
    page = await send(new ListItems({ limit: 100, cursor: page.cursor }));
  }
}
