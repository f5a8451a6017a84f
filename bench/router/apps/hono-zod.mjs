import { zValidator } from '@hono/zod-validator';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import * as z from 'zod';
import { routeTable } from '../table.mjs';

const Thing = z.object({
  name: z.string().min(1).max(80),
  price: z.number().min(0),
  tags: z.array(z.string()).max(10).optional(),
});

const app = new Hono();
for (const { method, path } of routeTable(':id')) {
  if (method === 'POST') app.post(path, zValidator('json', Thing), (c) => c.json({ id: c.req.valid('json').name }));
  else app.on(method, path, (c) => c.json({ id: c.req.param('id') }));
}

export const handler = handle(app);
