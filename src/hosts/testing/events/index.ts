import { dynamoDbStream } from './dynamodb-stream.js';
import { sns, sqs } from './messages.js';
import { cloudWatchLogs, eventBridge, s3 } from './notifications.js';
import { firehose, kafka, kinesis } from './streams.js';
import { webSocket } from './websocket.js';

/**
 * Builds events as AWS sends them. A body that is text or bytes goes as it is, and any other as JSON.
 *
 * @example
 * const event = testEvents.sqs([{ body: { id: 'anvil' } }, { body: 'not an order' }], { queue: 'orders' });
 */
export const testEvents = {
  sqs,
  sns,
  kinesis,
  firehose,
  kafka,
  dynamoDbStream,
  s3,
  eventBridge,
  cloudWatchLogs,
  webSocket,
};
