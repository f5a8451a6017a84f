import { createApp, Results } from 'routewright';
import { ListAccounts, registerHandlers, Transfer } from './commands.ts';

const account = { type: 'string', pattern: '^[a-z]{1,20}$' } as const;

const NewTransfer = {
  type: 'object',
  properties: {
    from: account,
    to: account,
    amount: { type: 'integer', minimum: 1, maximum: 1_000_000 },
    keep: { type: 'integer', default: 0, description: 'The least that must be left in the account that pays.' },
  },
  required: ['from', 'to', 'amount'],
} as const;

const app = createApp({ name: 'accounts' });

registerHandlers(app);

app.routes.mapGet('/v1/accounts', () => new ListAccounts());

app.routes.mapPost('/v1/transfers', { body: NewTransfer }, async ({ body, send }) => {
  const payer = await send(new Transfer(body.from, body.to, body.amount));
  // An answer of 400 or more rolls back, just as a thrown error does.
  return payer.balance < body.keep ? Results.unprocessableEntity('Too little would be left') : payer;
});

export const handler = app.handler;
export default app;
