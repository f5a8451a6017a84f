import { Command, createApp } from '../../../dist/index.js';
import { routeTable } from '../table.mjs';

const Thing = {
  type: 'object',
  required: ['name', 'price'],
  properties: {
    name: { type: 'string', minLength: 1, maxLength: 80 },
    price: { type: 'number', minimum: 0 },
    tags: { type: 'array', items: { type: 'string' }, maxItems: 10 },
  },
};

class Echo extends Command {
  constructor(id) {
    super();
    this.id = id;
  }
}

const app = createApp({ name: 'bench' });
app.mediator.register(Echo, ({ id }) => ({ id }));
for (const { method, path } of routeTable('{id}')) {
  const route =
    process.env.VALIDATE === 'yes' && method === 'POST'
      ? app.routes.mapPost(path, { body: Thing }, (ctx) => new Echo(ctx.body.name))
      : app.routes.map(method, path, (ctx) => new Echo(ctx.pathParameters.id));
  route.requireRole('editor');
}

export const handler = app.handler;
export default app;
