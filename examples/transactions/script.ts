// The same commands with no Lambda and no HTTP: node examples/transactions/script.ts
import app from './app.ts';
import { ListAccounts, Transfer } from './commands.ts';

// Each call of `mediator.send` has a scope, and so a transaction, of its own.
await app.mediator.send(new Transfer('savings', 'checking', 50));

// `run` gives several commands one scope. The second transfer fails, which undoes the first.
await app
  .run(async ({ send }) => {
    await send(new Transfer('checking', 'savings', 100));
    await send(new Transfer('checking', 'savings', 100));
  })
  .catch((error: Error) => console.log(`Rolled back: ${error.message}`));

for (const { name, balance } of await app.mediator.send(new ListAccounts())) console.log(`${name}: ${balance}`);

await app.stop();
