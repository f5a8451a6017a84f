import { createApp } from 'routewright';
import { createSpecProvider, generateSpec, mapDocs, schemasFrom } from 'routewright/openapi';
import { expectTypeOf } from 'vitest';

const app = createApp({ name: 'types' });
const document = await generateSpec(app);

app.routes.mapPost('/a/{id}', schemasFrom(document, 'add'), (ctx) => {
  expectTypeOf(ctx.body).toEqualTypeOf<unknown>();
  expectTypeOf(ctx.pathParameters.id).toEqualTypeOf<unknown>();
  expectTypeOf(ctx.queryParameters.limit).toEqualTypeOf<unknown>();
  expectTypeOf(ctx.headers.accept).toEqualTypeOf<string | undefined>();
  // @ts-expect-error the template has no such parameter
  ctx.pathParameters.key;
});

app.routes.mapPut(
  '/a/{id}',
  schemasFrom<{ params: { id: number }; body: { name: string } }>(document, 'set'),
  (ctx) => {
    expectTypeOf(ctx.pathParameters.id).toEqualTypeOf<number>();
    expectTypeOf(ctx.body.name).toEqualTypeOf<string>();
    // @ts-expect-error the body has no such field
    ctx.body.colour;
  },
);

mapDocs(app, { spec: createSpecProvider(['specs']) }).requireRole('staff');
// @ts-expect-error there is no such page
mapDocs(app, { pages: ['swagger'] });
