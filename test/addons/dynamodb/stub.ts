import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { indexedTable, table } from '../../../src/addons/dynamodb/index.js';
import { singleton } from '../../../src/index.js';
import { CLIENT_NAMES, TABLE_CLIENTS } from '../../support/dynamodb-client.js';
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

/** A server that gives `answers` in turn, and the last one from then on, to a real client. */
async function stubDynamoDb(clientName, answers = [{}], clientOptions = { maxAttempts: 1 }) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const next = answers[Math.min(requests.length, answers.length - 1)];
    const input = await json(request);
    requests.push({
      headers: request.headers,
      socket: request.socket,
      operation: request.headers['x-amz-target'].split('.')[1],
      input,
      closed: once(response, 'close'),
    });
    const { status = 200, headers, ...body } = typeof next === 'function' ? await next(input, response) : next;
    if (response.headersSent || response.destroyed) return;
    response.writeHead(status, { 'content-type': 'application/x-amz-json-1.0', ...headers }).end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sdk = TABLE_CLIENTS[clientName](server.address().port, clientOptions);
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

/** For `describe.each`: each client's name, and a `stubDynamoDb` for it. */
export const STUBS = CLIENT_NAMES.map((name) => [name, stubDynamoDb.bind(undefined, name)]);
