import { DeleteCommand, PutCommand, UpdateCommand } from '@aws-sdk/lib-dynamodb';
import type { Send } from './connection.js';
import { allOf, expressions, type Placeholders, updateExpression } from './expression.js';
import { alreadyExists, missingItem, type SdkError, staleVersion } from './failures.js';
import type { Attributes, Layout } from './layout.js';
import type { QueryRequest } from './query.js';
import type { ReadOptions } from './query-types.js';
import { type Stored, storableItem } from './storable.js';
import type { TableReader } from './table-reader.js';
import type { Writes } from './writes.js';

/** Has a failed condition bring the item, which tells a stale version from a missing item in the same request. */
const WITH_ITEM = { ReturnValuesOnConditionCheckFailure: 'ALL_OLD' } as const;

/** Each write is one request, whose condition does the checking. */
export class PlainItems {
  readonly name: string;
  readonly #reader: TableReader;
  readonly #layout: Layout;
  readonly #writes: Writes;

  constructor(reader: TableReader, writes: Writes) {
    this.name = reader.name;
    this.#reader = reader;
    this.#layout = reader.layout;
    this.#writes = writes;
  }

  async get(key: Attributes, options?: ReadOptions) {
    const stored = await this.#reader.read(this.#layout.key(key), options?.consistent);
    return stored && this.#layout.decode(stored);
  }

  async create(attributes: Attributes) {
    const { item } = this.#writes.create(attributes);
    return this.#put(item, (placeholders) => placeholders.lacks(this.#layout.partitionKey), alreadyExists);
  }

  async put(attributes: Attributes) {
    const { item, expected } = this.#writes.put(attributes);
    const { version } = this.#writes;
    if (expected !== undefined)
      return this.#put(item, (placeholders) => this.#isAt(placeholders, expected), staleOrMissing);
    return this.#put(item, (placeholders) => version && placeholders.lacks(version), alreadyExists);
  }

  async update(target: Attributes, changes: Attributes, options?: { remove?: string[] }) {
    const { key, expected, ...update } = this.#writes.update(target, changes, options?.remove);
    const input = expressions((placeholders) => ({
      ...this.#reader.address(key),
      ...WITH_ITEM,
      ReturnValues: 'ALL_NEW' as const,
      UpdateExpression: updateExpression(placeholders, { ...update, raise: this.#writes.version }),
      ConditionExpression: allOf(placeholders.exists(this.#layout.partitionKey), this.#isAt(placeholders, expected)),
    }));
    const { Attributes } = await this.#write((send) => send(new UpdateCommand(input)), staleOrMissing);
    return this.#layout.decode(Attributes as Stored);
  }

  async delete(target: Attributes, options?: { version?: number }) {
    const { key, expected } = this.#writes.delete(target, options?.version);
    const input = expressions((placeholders) => {
      const isCurrent = this.#isAt(placeholders, expected);
      return {
        ...this.#reader.address(key),
        ReturnValues: 'ALL_OLD' as const,
        ConditionExpression: isCurrent && `${isCurrent} OR ${placeholders.lacks(this.#layout.partitionKey)}`,
      };
    });
    const { Attributes } = await this.#write((send) => send(new DeleteCommand(input)), staleVersion);
    return Attributes && this.#layout.decode(Attributes);
  }

  query(partition: unknown, request?: QueryRequest) {
    return this.#reader.query(partition, request);
  }

  index(name: string) {
    return this.#reader.index(name);
  }

  ping(signal?: AbortSignal) {
    return this.#reader.ping(signal);
  }

  #isAt(placeholders: Placeholders, expected: number | undefined): string | undefined {
    return expected === undefined ? undefined : placeholders.equals(this.#writes.version as string, expected);
  }

  async #put(item: Stored, condition: (placeholders: Placeholders) => string | undefined, refusal: Refusal) {
    const input = expressions((placeholders) => ({
      TableName: this.name,
      Item: storableItem(item),
      ConditionExpression: condition(placeholders),
      ...(refusal === staleOrMissing && WITH_ITEM),
    }));
    await this.#write((send) => send(new PutCommand(input)), refusal);
    return this.#layout.decode(item);
  }

  #write<Output>(request: (send: Send) => Promise<Output>, refusal: Refusal): Promise<Output> {
    return this.#reader.connection.perform(request).catch((error: SdkError) => {
      throw error?.name === 'ConditionalCheckFailedException' ? refusal(error) : error;
    });
  }
}

/** What to throw when a write's condition fails. */
type Refusal = (error: SdkError) => Error;

const staleOrMissing: Refusal = ({ Item }) => (Item ? staleVersion() : missingItem());
