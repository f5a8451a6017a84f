import { type App, Command, ConflictError, NotFoundError } from 'routewright';
import { transaction } from './database.js';

export interface Account {
  name: string;
  balance: number;
}

export class ListAccounts extends Command<Account[]> {}

export class AdjustBalance extends Command<Account> {
  constructor(
    readonly account: string,
    readonly amount: number,
  ) {
    super();
  }
}

/** Gives the account that paid. */
export class Transfer extends Command<Account> {
  constructor(
    readonly from: string,
    readonly to: string,
    readonly amount: number,
  ) {
    super();
  }
}

export function registerHandlers({ mediator }: App): void {
  mediator.register(ListAccounts, async (_, { get }) => {
    const { sql } = await get(transaction);
    return (await sql<Account>`SELECT name, balance FROM accounts ORDER BY name`).rows;
  });

  mediator.register(AdjustBalance, async ({ account, amount }, { get }) => {
    const { sql } = await get(transaction);
    const { rows } = await sql<Account>`
      UPDATE accounts SET balance = balance + ${amount} WHERE name = ${account} RETURNING name, balance`;
    const [adjusted] = rows;
    if (!adjusted) throw new NotFoundError(`There is no account ${account}`);
    if (adjusted.balance < 0) throw new ConflictError(`The account ${account} has too little in it`);
    return adjusted;
  });

  // Nothing here undoes the first step when the second fails: the rollback does.
  mediator.register(Transfer, async ({ from, to, amount }, { send }) => {
    await send(new AdjustBalance(to, amount));
    return send(new AdjustBalance(from, -amount));
  });
}
