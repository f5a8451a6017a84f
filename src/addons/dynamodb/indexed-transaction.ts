import { TransactWriteCommand, type TransactWriteCommandInput } from '@aws-sdk/lib-dynamodb';
import { ConflictError } from '../../router/http/errors.js';
import type { Send } from './connection.js';
import { allOf, expressions, type Placeholders, type Update, updateExpression } from './expression.js';
import { LostRace, type SdkError } from './failures.js';
import { type Attributes, hasKey, pick } from './layout.js';
import { LINK, type Link, newLink } from './link.js';
import { type Stored, storableItem } from './storable.js';
import type { TableReader } from './table-reader.js';

type Action = NonNullable<TransactWriteCommandInput['TransactItems']>[number];

export interface IndexedTables {
  data: TableReader;
  index: TableReader;
  entryOf(item: Attributes): Attributes | undefined;
}

/** An item as it was read, and as it is to be. Either is undefined where there is no item. */
export interface Change {
  key: Stored;
  before: { link: Link | undefined } | undefined;
  after: Stored | undefined;
  /** How to get from one to the other without sending the whole item. */
  update?: Update | undefined;
}

/** Changes an item and its entry together. Throws `LostRace` unless the item is still as it was read. */
export async function commit(send: Send, tables: IndexedTables, change: Change): Promise<void> {
  const { index } = tables;
  const entry = change.after && deriveEntry(tables, change.after, change.key);
  const entryKey = entry && pick(entry, index.layout.keyNames);
  const oldKey = change.before?.link?.entry;

  const actions = [dataAction(tables.data, change, newLink(entryKey))];
  if (entry) actions.push(putEntry(index, entry, change.key));
  if (oldKey && isKeyOf(index, oldKey) && !(entry && hasKey(entry, oldKey)))
    actions.push({ Delete: index.address(oldKey) });

  // The SDK adds a token that makes its own retries of this request harmless.
  await send(new TransactWriteCommand({ TransactItems: actions })).catch((error: SdkError) => {
    const [onData, onEntry] = error?.CancellationReasons?.map(({ Code }) => Code) ?? [];
    if (onData === 'ConditionalCheckFailed') throw new LostRace();
    if (onData === 'None' && onEntry === 'ConditionalCheckFailed') {
      throw new ConflictError('Another item already has this index key');
    }
    throw error;
  });
}

function deriveEntry({ data, index, entryOf }: IndexedTables, item: Stored, itemKey: Stored): Stored | undefined {
  const entry = entryOf(data.layout.decode(item));
  return entry && { ...index.layout.encode(entry), ...index.layout.key(entry), ...itemKey };
}

/** False for the key of an entry in an index table that has since been replaced. */
function isKeyOf({ layout }: TableReader, key: Stored): boolean {
  return Object.keys(key).length === layout.keyNames.length && layout.keyNames.every((name) => name in key);
}

function dataAction(data: TableReader, { key, before, after, update }: Change, link: Link): Action {
  const isAsRead = (placeholders: Placeholders) => {
    const { partitionKey } = data.layout;
    if (!before) return placeholders.lacks(partitionKey);
    if (!before.link) return allOf(placeholders.exists(partitionKey), placeholders.lacks(LINK));
    return `${placeholders.name(LINK)}.${placeholders.equals('revision', before.link.revision)}`;
  };
  const guarded = <Fields>(write: (placeholders: Placeholders) => Fields) =>
    expressions((placeholders) => ({ ...write(placeholders), ConditionExpression: isAsRead(placeholders) }));

  if (!after) return { Delete: guarded(() => data.address(key)) };
  if (!update)
    return { Put: guarded(() => ({ TableName: data.name, Item: storableItem({ ...after, [LINK]: link }) })) };
  const linked = { ...update, set: { ...update.set, [LINK]: link } };
  return {
    Update: guarded((placeholders) => ({
      ...data.address(key),
      UpdateExpression: updateExpression(placeholders, linked),
    })),
  };
}

/** Two items whose entries had one key would hide each other, so an entry only ever replaces its own item's. */
function putEntry(index: TableReader, entry: Stored, itemKey: Stored): Action {
  const put = expressions((placeholders) => {
    const isOwn = allOf(...Object.entries(itemKey).map(([name, value]) => placeholders.equals(name, value)));
    return {
      TableName: index.name,
      Item: storableItem(entry),
      ConditionExpression: `${placeholders.lacks(index.layout.partitionKey)} OR (${isOwn})`,
    };
  });
  return { Put: put };
}
