import { DescribeTableCommand, type KeySchemaElement } from '@aws-sdk/client-dynamodb';
import { GetCommand } from '@aws-sdk/lib-dynamodb';
import type { Connection } from './connection.js';
import { type KeySchema, keyNames, type Layout } from './layout.js';
import { type Queried, type QueryRequest, TableQuery } from './query.js';
import { type Stored, storableItem } from './storable.js';

/** The reading of one DynamoDB table. */
export class TableReader implements Queried {
  readonly connection: Connection;
  readonly name: string;
  readonly layout: Layout;

  constructor(connection: Connection, name: string, layout: Layout) {
    this.connection = connection;
    this.name = name;
    this.layout = layout;
  }

  /** The fields that name one item in a request. */
  address(key: Stored): { TableName: string; Key: Stored } {
    return { TableName: this.name, Key: storableItem(key) };
  }

  async read(key: Stored, consistent: boolean | undefined): Promise<Stored | undefined> {
    const input = { ...this.address(key), ConsistentRead: consistent };
    return (await this.connection.perform((send) => send(new GetCommand(input)))).Item;
  }

  query(partition: unknown, request?: QueryRequest): TableQuery {
    return new TableQuery(this, undefined, partition, request);
  }

  index(name: string): Pick<TableReader, 'query'> {
    return { query: (partition, request) => new TableQuery(this, name, partition, request) };
  }

  async ping(signal?: AbortSignal): Promise<void> {
    const { name, layout } = this;
    const describe = () => new DescribeTableCommand({ TableName: name });
    const { Table = {} } = await this.connection.perform((send) => send(describe()), signal);
    if (Table.TableStatus !== 'ACTIVE' && Table.TableStatus !== 'UPDATING') {
      throw new Error(`The table ${name} is ${Table.TableStatus}`);
    }
    checkKeySchema(`The table ${name}`, Table.KeySchema, layout);
    const indexes = [...(Table.GlobalSecondaryIndexes ?? []), ...(Table.LocalSecondaryIndexes ?? [])];
    for (const [indexName, keys] of layout.indexes) {
      const index = indexes.find(({ IndexName }) => IndexName === indexName);
      if (!index) throw new Error(`The table ${name} has no index ${indexName}`);
      checkKeySchema(`The index ${indexName} of ${name}`, index.KeySchema, keys);
    }
  }
}

function checkKeySchema(what: string, elements: KeySchemaElement[] = [], defined: KeySchema): void {
  const named = (type: string) => elements.filter(({ KeyType }) => KeyType === type).map((key) => key.AttributeName);
  const actual = [...named('HASH'), ...named('RANGE')].join(', ');
  const expected = keyNames(defined).join(', ');
  if (actual !== expected) throw new Error(`${what} has the key (${actual}), but is defined with (${expected})`);
}
