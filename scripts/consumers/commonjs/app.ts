import { Command, createApp, NotFoundError, Results, scoped } from 'routewright';
import { directClient, table } from 'routewright/dynamodb';
import { mapSqs } from 'routewright/events';
import { compress, etag } from 'routewright/middleware';
import { mapDocs } from 'routewright/openapi';
import * as z from 'zod';

class AddNote extends Command<{ text: string }> {
  text = '';
}

export const log = scoped((): string[] => []);
export const notes = table<{ id: string }>()({ client: directClient(), name: 'notes', partitionKey: 'id' });

const Note = {
  type: 'object',
  required: ['text'],
  properties: { text: { type: 'string' }, at: { type: 'string', format: 'date' } },
} as const;
const addNote = (text: string) => Object.assign(new AddNote(), { text });

const app = createApp({ name: 'notes', stripUndeclared: true, logging: { level: 'silent' } });
app.use(compress());
app.use(etag());
app.mediator.register(AddNote, ({ text }, { get }) => ({ text, secret: get(log).push(text) }));
app.routes
  .mapPost('/v1/notes', { body: Note, responses: { 201: Note } }, ({ body }) => addNote(body.text))
  .allowAnonymous();
app.routes.mapGet('/v1/notes/{id}', { params: z.object({ id: z.number() }) }, async ({ get, pathParameters }) => {
  const note = await get(notes).get({ id: `${pathParameters.id}` });
  if (!note) throw new NotFoundError('There is no such note');
  return Results.ok(note);
});
mapSqs(app, { queue: 'notes', body: Note }, ({ body }) => addNote(body.text));
mapDocs(app).allowAnonymous();

export default app;
