import { type App, Command, ConflictError, NotFoundError } from 'routewright';
import { transaction } from './database.ts';

export interface Account {
  name: string;
  balance: number;
}

export class ListAccounts extends Command<Account[]> {}

export class AdjustBalance extends Command<Account> {
  readonly account: string;
  readonly amount: number;

  constructor(account: string, amount: number) {
    super();
    this.account = account;
    this.amount = amount;
  }
}

/** Returns the account that paid. */
export class Transfer extends Command<Account> {
  readonly from: string;
  readonly to: string;
  readonly amount: number;

  constructor(from: string, to: string, amount: number) {
    super();
    this.from = from;
    this.to = to;
    this.amount = amount;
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
