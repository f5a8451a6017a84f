import { isRecord } from '../../../util/record.js';
import { type Envelope, type EventRecord, reportFirstFailure } from '../envelope.js';
import { type BatchOptions, type BodyOptions, mapper } from '../mapper.js';
import { at, damaged, fromBase64, isResource, recordsFrom, textOrEmpty } from '../read-record.js';

type Item = Record<string, unknown>;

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
  if (!isRecord(item)) damaged(path, 'an item');
  // An indexed table's bookkeeping, which its own reads leave out too.
  const { _routewright, ...attributes } = item;
  return unmarshall(attributes);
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

const DECIMAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;

/** Each gives undefined for content of the wrong type. Sets become arrays, which a JSON Schema can describe. */
const READERS: Record<string, (content: unknown) => unknown> = {
  S: (content) => (typeof content === 'string' ? content : undefined),
  N: (content) => (typeof content === 'string' && DECIMAL.test(content) ? exactNumber(content) : undefined),
  B: fromBase64,
  BOOL: (content) => (typeof content === 'boolean' ? content : undefined),
  NULL: (content) => (content === true ? null : undefined),
  M: (content) => (isRecord(content) ? unmarshall(content) : undefined),
  L: (content) => members(content, readAttribute),
  SS: (content) => members(content, (S) => readAttribute({ S })),
  NS: (content) => members(content, (N) => readAttribute({ N })),
  BS: (content) => members(content, (B) => readAttribute({ B })),
};

/** From DynamoDB's typed attributes to plain values. */
function unmarshall(item: Record<string, unknown>): Item {
  return Object.fromEntries(Object.entries(item).map(([name, attribute]) => [name, readAttribute(attribute)]));
}

function readAttribute(attribute: unknown): unknown {
  const [type = '', content] = (isRecord(attribute) && Object.entries(attribute)[0]) || [];
  const value = Object.hasOwn(READERS, type) ? READERS[type]?.(content) : undefined;
  return value === undefined ? damaged('each attribute', 'a DynamoDB value') : value;
}

function members(content: unknown, read: (member: unknown) => unknown): unknown[] | undefined {
  return Array.isArray(content) ? content.map(read) : undefined;
}

/** DynamoDB keeps 38 digits. What a number would round is a bigint if it is whole, and otherwise stays text. */
function exactNumber(text: string): number | bigint | string {
  const value = Number(text);
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(value) ? value : BigInt(text);
  return significantDigits(text) === significantDigits(String(value)) ? value : text;
}

function significantDigits(decimal: string): string {
  return /[1-9](\d*[1-9])?/.exec(decimal.replace(/e.*|\./gi, ''))?.[0] ?? '';
}
