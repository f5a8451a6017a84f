import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { indexedTable, table } from '../../../src/addons/dynamodb/index.js';
import { singleton } from '../../../src/index.js';
import { loopbackClient } from '../../support/dynamodb-client.js';
import { openTable } from '../../support/open-table.js';

export const failure = (name, fields = {}, status = 400) => ({
  status,
  __type: `com.amazonaws.dynamodb.v20120810#${name}`,
  message: name,
  ...fields,
});

export const cancelled = (...codes) =>
  failure('TransactionCanceledException', { CancellationReasons: codes.map((Code) => ({ Code })) });

export const NO_ANSWER = () => new Promise(() => {});

/** A server that gives `answers` in turn, and the last one from then on, to the real SDK. */
export async function stubDynamoDb(answers = [{}], clientOptions = { maxAttempts: 1 }) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const next = answers[Math.min(requests.length, answers.length - 1)];
    const input = await json(request);
    requests.push({ operation: request.headers['x-amz-target'].split('.')[1], input, closed: once(response, 'close') });
    const { status = 200, ...body } = typeof next === 'function' ? await next(input) : next;
    response.writeHead(status, { 'content-type': 'application/x-amz-json-1.0' }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sdk = loopbackClient(server.address().port, clientOptions);
  onTestFinished(() => {
    sdk.destroy();
    server.close().closeAllConnections();
  });

  const base = { client: singleton(() => sdk), name: 'orders', partitionKey: 'id' };
  const indexTable = {
    name: 'orders-index',
    partitionKey: 'owner',
    sortKey: 'title',
    entryOf: ({ owner, title }) => ({ owner, title }),
  };
  return {
    sdk,
    base,
    requests,
    table: (options, signal) => openTable(table()({ ...base, ...options }), signal),
    indexed: (options, signal) => openTable(indexedTable()({ ...base, indexTable, ...options }), signal),
  };
}
