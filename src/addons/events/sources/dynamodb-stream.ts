import { isRecord } from '../../../util/record.js';
import { reportFirstFailure } from '../batch-item-failures.js';
import type { Envelope, EventRecord } from '../envelope.js';
import { type BatchOptions, type BodyOptions, mapper } from '../mapper.js';
import { at, damaged, isResource, recordsFrom, textOrEmpty } from '../read-record.js';
import { type Item, unmarshall } from '../unmarshall.js';

/** Its `id` is the sequence number, and its `body` the first that it has of `newImage`, `oldImage` and `keys`. */
export interface DynamoDbStreamRecord<Body = Item> extends EventRecord<Body> {
  readonly streamArn: string;
  readonly eventName: 'INSERT' | 'MODIFY' | 'REMOVE';
  readonly keys: Item;
  readonly newImage: Item | undefined;
  readonly oldImage: Item | undefined;
  /** True if the table's time to live removed the item. */
  readonly expired: boolean;
}

export interface DynamoDbStreamOptions extends BodyOptions, BatchOptions {
  /** Only this table, by its name, its ARN or its stream's ARN. */
  table?: string;
}

const EVENT_NAMES = ['INSERT', 'MODIFY', 'REMOVE'] as const;

const dynamoDbStream: Envelope<DynamoDbStreamRecord> = {
  kind: 'dynamodb',
  label: 'mapDynamoDbStream',
  settings: ['reportBatchItemFailures'],
  filters: { table: ({ streamArn }, wanted) => isResource(streamArn, wanted) },
  split: (event) => recordsFrom('aws:dynamodb', event),
  identify: (raw) => at(raw, 'dynamodb.SequenceNumber'),
  read(raw) {
    const keys = itemAt(raw, 'dynamodb.Keys');
    const newImage = itemAt(raw, 'dynamodb.NewImage');
    const oldImage = itemAt(raw, 'dynamodb.OldImage');
    const eventName = EVENT_NAMES.find((name) => name === at(raw, 'eventName'));
    return {
      body: newImage ?? oldImage ?? keys ?? damaged('dynamodb.Keys', 'an item'),
      streamArn: textOrEmpty(raw, 'eventSourceARN'),
      eventName: eventName ?? damaged('eventName', EVENT_NAMES.join(' or ')),
      keys: keys ?? {},
      newImage,
      oldImage,
      expired: at(raw, 'userIdentity.principalId') === 'dynamodb.amazonaws.com',
    };
  },
  sequenceOf: () => 'shard',
  answer: reportFirstFailure,
};

function itemAt(raw: unknown, path: string): Item | undefined {
  const item = at(raw, path);
  if (item === undefined || item === null) return undefined;
  return isRecord(item) ? unmarshall(item) : damaged(path, 'an item');
}

/**
 * Handles a table's changes, in order. It stops at the first failure, and the answer names that record.
 * **The trigger needs `ReportBatchItemFailures`, or AWS moves past it.**
 *
 * @example
 * mapDynamoDbStream(app, { table: 'items', body: Item }, ({ eventName, body }) =>
 *   eventName === 'REMOVE' ? new Unindex(body.id) : new Index(body),
 * );
 */
export const mapDynamoDbStream = /* @__PURE__ */ mapper<DynamoDbStreamRecord, DynamoDbStreamOptions>(dynamoDbStream);
