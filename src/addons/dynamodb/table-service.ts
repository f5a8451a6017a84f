import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import type { DynamoDBDocumentClient } from '@aws-sdk/lib-dynamodb';
import { type GetService, scoped } from '../../router/services/service.js';
import { Connection, documentsOf } from './connection.js';
import type { TableName, TableService, WriterDefinition } from './table-types.js';

/** A scoped service, so that each invocation's calls carry its own signal. */
export function tableService<Instance extends { ping(signal: AbortSignal): Promise<void> }>(
  { client, attempts = 10 }: WriterDefinition<unknown>,
  tableNames: readonly TableName[],
  open: (connection: Connection, ...names: string[]) => Instance,
): TableService<Instance> {
  if (typeof client?.create !== 'function') {
    throw new TypeError("A table's client must be a service, such as singleton(() => new DynamoDBClient())");
  }
  if (!Number.isInteger(attempts) || attempts < 1) throw new TypeError("A table's attempts must be 1 or more");
  const wrapped = new WeakMap<DynamoDBClient, DynamoDBDocumentClient>();

  const service = scoped(
    ({ get, signal }) => {
      const names = tableNames.map((name) => resolveName(name, get));
      const sdk = get(client);
      const documents = wrapped.get(sdk) ?? documentsOf(sdk);
      wrapped.set(sdk, documents);
      return open(new Connection({ documents, signal, attempts, tables: names.join(' or ') }), ...names);
    },
    { name: 'a DynamoDB table' },
  );
  const healthCheck: TableService<Instance>['healthCheck'] = ({ get, signal }) => get(service).ping(signal);
  return Object.assign(service, { healthCheck });
}

function resolveName(name: TableName, get: GetService): string {
  const resolved = typeof name === 'function' ? name({ get }) : name;
  if (typeof resolved === 'string' && resolved !== '') return resolved;
  throw new Error(`A DynamoDB table has no name${typeof name === 'function' ? `: ${name} gave none` : ''}`);
}
