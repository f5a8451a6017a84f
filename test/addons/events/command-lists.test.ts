import { expect, test } from 'vitest';
import { mapSqs } from '../../../src/addons/events/index.js';
import { testEvents } from '../../../src/hosts/testing/index.js';
import { Command } from '../../../src/index.js';
import { lambdaContext, testApp } from '../../support/gateway.js';

class Note extends Command {
  constructor(readonly text) {
    super();
  }
}

async function notesFrom(options, factory, body) {
  const { app } = testApp();
  const notes = [];
  app.mediator.register(Note, ({ text }) => void notes.push(text));
  mapSqs(app, options, factory);
  expect(await app.handler(testEvents.sqs([{ body }]), lambdaContext())).toEqual({ batchItemFailures: [] });
  return notes;
}

test.each([
  ['nested lists', () => [[new Note('a')], [[new Note('b')]]]],
  ['a set', () => new Set([new Note('a'), new Note('b')])],
  [
    'an async generator',
    async function* () {
      yield* [new Note('a'), new Note('b')];
    },
  ],
])('every command in %s is sent before the message is acknowledged', async (_, factory) => {
  expect(await notesFrom({}, factory, 'x')).toEqual(['a', 'b']);
});

test('under a string schema, text that looks like JSON stays text', async () => {
  expect(await notesFrom({ body: { type: 'string' } }, ({ body }) => new Note(body), '1.10')).toEqual(['1.10']);
});
