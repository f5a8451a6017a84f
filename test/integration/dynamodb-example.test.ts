import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CreateTableCommand } from '@aws-sdk/client-dynamodb';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { httpEvent } from '../../dist/testing.js';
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

test("the built bundle finds its tables by the template's variables, with no node_modules", async () => {
  const node = (args, options) => promisify(execFile)(process.execPath, args, options);
  const cwd = mkdtempSync(join(tmpdir(), 'items-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  await node(['dist/routewright.js', 'build', 'examples/items/app.ts', '--out', cwd]);

  const env = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${local.port}`,
    AWS_REGION: 'local',
    AWS_ACCESS_KEY_ID: 'dummy',
    AWS_SECRET_ACCESS_KEY: 'dummy',
    AWS_EC2_METADATA_DISABLED: 'true',
    TABLES__DATA: await createTable(TABLES__DATA),
    TABLES__INDEX: await createTable(TABLES__INDEX),
  };
  const event = httpEvent('POST', '/v1/items', { body: { name: 'Lamp' }, claims: { role: 'editor' } });
  const script = `await (await import('./index.mjs')).handler(${JSON.stringify(event)}, {})`;
  await node(['--input-type=module', '--eval', script], { cwd, env });
  for (const name of [env.TABLES__DATA, env.TABLES__INDEX]) {
    expect(await local.scan(name)).toMatchObject([{ name: { S: 'Lamp' } }]);
  }
});
