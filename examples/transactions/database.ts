import { PGlite, type Transaction } from '@electric-sql/pglite';
import { scoped, singleton } from 'routewright';

export const database = singleton(
  async () => {
    const db = await PGlite.create();
    await db.exec(`
      CREATE TABLE accounts (name text PRIMARY KEY, balance integer NOT NULL);
      INSERT INTO accounts VALUES ('checking', 100), ('savings', 500);
    `);
    return db;
  },
  { dispose: (db) => db.close() },
);

/**
 * Begun by the first handler that asks for it, and shared by all that follow in the same request. It ends before the
 * answer leaves, so a commit that fails is a 500.
 */
export const transaction = scoped(async ({ get, signal }) => begin(await get(database), signal), {
  dispose: (tx, { failed }) => (failed ? tx.rollback() : tx.commit()),
});

interface OpenTransaction extends Pick<Transaction, 'sql'> {
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/**
 * PGlite has one connection, so a bare BEGIN would mix the statements of concurrent requests. `db.transaction` makes
 * them take turns, and this holds its callback open until the request ends. With a pool, take a connection instead.
 */
function begin(db: PGlite, signal: AbortSignal): Promise<OpenTransaction> {
  return new Promise((resolve, reject) => {
    const finished: Promise<void> = db.transaction(async (tx) => {
      // A request whose time ran out while it waited must not write after its caller has given up.
      signal.throwIfAborted();
      const shouldCommit = await new Promise<boolean>((decide) => {
        const end = (commit: boolean) => {
          decide(commit);
          return finished;
        };
        resolve({ sql: tx.sql, commit: () => end(true), rollback: () => end(false) });
      });
      if (!shouldCommit) await tx.rollback();
    });
    finished.catch(reject);
  });
}
