import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { CreateTableCommand } from '@aws-sdk/client-dynamodb';
import { describe } from 'vitest';
import { parse } from 'yaml';
import { client } from '../../examples/items/dynamodb-store.js';
import { testItemsApi } from '../examples/items-suite.js';
import { useDynamoDbLocal } from './dynamodb/local.js';

const local = useDynamoDbLocal();

// With its tags ignored, `!Ref X` reads as `X`.
const { Resources } = parse(readFileSync('examples/items/template.yaml', 'utf8'), { logLevel: 'error' });
const { TABLES__DATA, TABLES__INDEX } = Resources.ItemsFunction.Properties.Environment.Variables;

async function createTable(resource) {
  const TableName = randomUUID();
  await local.client.send(new CreateTableCommand({ ...Resources[resource].Properties, TableName }));
  return TableName;
}

describe('the example API, on the tables of its SAM template', () => {
  testItemsApi(async () => ({
    overrides: [[client, local.client]],
    configuration: { tables: { data: await createTable(TABLES__DATA), index: await createTable(TABLES__INDEX) } },
  }));
});
