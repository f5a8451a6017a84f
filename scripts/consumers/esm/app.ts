import { Command, createApp } from 'routewright';

class AddNote extends Command<{ text: string }> {
  readonly text: string;
  constructor(text: string) {
    super();
    this.text = text;
  }
}

const Note = { type: 'object', properties: { text: { type: 'string', minLength: 1 } }, required: ['text'] } as const;

const app = createApp({ name: 'notes' });
app.mediator.register(AddNote, ({ text }) => ({ text }));
app.routes.mapPost('/v1/notes', { body: Note, responses: { 201: Note } }, (ctx) => new AddNote(ctx.body.text));
// @ts-expect-error: this would compile if the shipped types had decayed to any
app.routes.mapGet('/v1/notes/{id}', (ctx) => ctx.pathParameters.name);

export const handler = app.handler;
export default app;
