import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import { untilAborted } from '../../util/abort.js';
import { isClash, type SdkError, translate } from './failures.js';

const FIRST_WAIT_MS = 20;
const LONGEST_WAIT_MS = 400;

/**
 * A document client keeps its options on the client that it wraps. Wrapping a copy keeps ours apart from those of
 * other libraries that share the client.
 */
export function documentsOf({ config, middlewareStack }: DynamoDBClient): DynamoDBDocumentClient {
  const copy = { config: { ...config, cacheMiddleware: false }, middlewareStack };
  return DynamoDBDocumentClient.from(copy as DynamoDBClient);
}

export interface ConnectionOptions {
  documents: DynamoDBDocumentClient;
  signal: AbortSignal;
  attempts: number;
  /** For errors. */
  tables: string;
}

/** Sends a command, which ends when the connection's signal aborts. */
export type Send = <Output>(command: { resolveMiddleware(...rest: never[]): Handler<Output> }) => Promise<Output>;
type Handler<Output> = (input: never) => Promise<{ output: Output }>;

/** One invocation's way to DynamoDB. */
export class Connection {
  readonly #options: ConnectionOptions;

  constructor(options: ConnectionOptions) {
    this.#options = options;
  }

  /** Runs `work`, again if it clashes with another writer, and translates what it throws. */
  async perform<Result>(work: (send: Send) => Promise<Result>, signal = this.#options.signal): Promise<Result> {
    const { documents, attempts, tables } = this.#options;
    // Each call listens, and a handler may make more at once than Node takes for a leak.
    setMaxListeners(0, signal);
    // The SDK heeds a signal only while a request is out, not while it waits to retry or fetches credentials.
    const send: Send = async (command) => {
      signal.throwIfAborted();
      return untilAborted(signal, documents.send(command as never, { abortSignal: signal }) as Promise<never>);
    };

    for (let attempt = 1; ; attempt++) {
      try {
        return await work(send);
      } catch (error) {
        signal.throwIfAborted();
        if (attempt >= attempts || !isClash(error as SdkError)) throw translate(error as SdkError, tables);
      }
      const waitMs = Math.random() * Math.min(LONGEST_WAIT_MS, FIRST_WAIT_MS * 2 ** (attempt - 1));
      await sleep(waitMs, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
  }
}
