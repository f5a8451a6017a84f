import { zValidator } from '@hono/zod-validator';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';
import { jwk } from 'hono/jwk';
import * as z from 'zod';
import { routeTable } from '../../table.mjs';

const params = zValidator('param', z.object({ id: z.string().regex(/^\d+$/) }));

export function handlerOn(getItem) {
  const iss = process.env.ISSUER;
  const app = new Hono();
  app.use(jwk({ jwks_uri: `${iss}/.well-known/jwks.json`, alg: ['RS256'], verification: { iss, aud: 'bench' } }));
  for (const { method, path } of routeTable(':id')) {
    if (!path.endsWith(':id')) app.on(method, path, (c) => c.json({}));
    else
      app.on(method, path, params, async (c) =>
        c.json((await getItem({ TableName: 'things', Key: c.req.valid('param') })).Item),
      );
  }
  return handle(app);
}
