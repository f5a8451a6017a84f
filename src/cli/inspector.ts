// The process that `inspectApp` starts: it loads one app and answers one question.

import { loadApp } from '../contract/inspect/load-app.js';
import { type Question, questions, type Reply } from '../contract/inspect/questions.js';
import { traceRoutes } from '../contract/inspect/route-places.js';
import { describeFailure } from './describe-failure.js';

process.once('disconnect', () => process.exit());
process.once('message', ({ entry, name, argument }: Question) => {
  const reply = (outcome: Omit<Reply, 'answers'>) => process.send?.({ answers: name, ...outcome });
  const fail = (error: unknown) => reply({ failure: describeFailure(error) });
  process.on('uncaughtException', fail);
  process.channel?.unref();
  process.once('beforeExit', () => fail(`${entry} awaits something that never happens`));

  const placeOf = traceRoutes(entry);
  loadApp(entry)
    .then(async ({ app }) => reply({ value: await questions[name](app, argument as never, placeOf) }))
    .catch(fail);
});
