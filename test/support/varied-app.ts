import Type from 'typebox';
import * as v from 'valibot';
import { z } from 'zod';
import { createApp } from '../../src/index.js';

/** An app with every kind of route and schema that the generator treats in its own way. */
export function variedApp(options = {}, prefix = '/v1') {
  const app = createApp({ name: 'varied', ...options });
  const routes = app.routes.mapGroup(prefix);
  const answer = () => ({});
  const Pet = z
    .object({ name: z.string(), born: z.date().optional(), tags: z.array(z.string()).default([]) })
    .meta({ id: 'Pet', owner: 'zoo' });
  const Folder = v.object({ name: v.nullable(v.string()), folders: v.array(v.lazy(() => Folder)) });
  const Tree = Type.Cyclic({ Tree: Type.Object({ children: Type.Array(Type.Ref('Tree')) }) }, 'Tree');
  const Legacy = { type: 'object', properties: { note: { type: 'string', nullable: true }, any: true, never: false } };

  app.auth.addPolicy('writers', (policy) =>
    policy.requireClaim('scope', 'write', 'admin').requireAssertion(() => true),
  );
  routes
    .mapGet('/ping', () => 'pong')
    .allowAnonymous()
    .withHeader('Cache-Control', 'no-store');
  routes.mapGet(
    '/pets',
    { query: z.object({ limit: z.int().default(20), tag: z.array(z.string()) }), responses: { 200: z.array(Pet) } },
    answer,
  );
  routes
    .mapPost('/pets', { body: Pet, responses: { 201: Pet, 400: Legacy, 409: null } }, answer)
    .requireAuthorization('writers');
  routes
    .mapPost('/pets:batch', { body: z.tuple([Pet, Pet]), responses: { '2XX': Pet, default: null } }, answer)
    .deprecated();
  routes.mapGet(
    '/pets/{id}',
    { params: Type.Object({ id: Type.Integer() }), headers: z.object({ 'X-Trace': z.string() }) },
    answer,
  );
  routes.mapDelete('/pets/{petId}', { responses: { 204: null } }, answer).requireRole('keeper');
  routes.mapPut(
    '/pets/{id}/photo',
    { body: { content: { 'multipart/form-data': z.object({ file: z.file() }) } } },
    answer,
  );
  routes.mapPut('/folders/{name}.json', { body: Folder, responses: { 200: Tree } }, answer);
  routes.mapGet('/files/{path+}', { responses: { 200: { type: 'string', format: 'binary' }, 304: null } }, answer);
  routes.mapGet('/logs/{name}', answer);
  routes.mapGet('/logs/{rest+}', answer).produces('text/csv');
  routes.map('HEAD', '/legacy', { responses: { 200: Legacy } }, answer);
  routes.mapGet('/internal', answer).hidden();
  return app;
}
