import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import { routeTable } from '../table.mjs';

const app = new Hono();
for (const { method, path } of routeTable(':id')) app.on(method, path, (c) => c.json({ id: c.req.param('id') }));

export const handler = handle(app);
