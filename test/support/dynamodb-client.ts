import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { directClient } from '../../src/addons/dynamodb/index.js';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

/** Settings with which a client can reach nothing but this machine. */
const loopback = (port) => ({
  endpoint: `http://127.0.0.1:${port}`,
  region: 'local',
  credentials: { accessKeyId: 'dummy', secretAccessKey: 'dummy' },
});

export const loopbackClient = (port, options = {}) =>
  new DynamoDBClient({ ...loopback(port), defaultsMode: 'standard', ...options });

/** By name, a way to make each client that a table takes. Every test of tables runs on both. */
export const TABLE_CLIENTS = {
  "the SDK's client": loopbackClient,
  'the direct client': (port, options = {}) => directClient({ ...loopback(port), ...options }).create(),
};

export const CLIENT_NAMES = Object.keys(TABLE_CLIENTS);
