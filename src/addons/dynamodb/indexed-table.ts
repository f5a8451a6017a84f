import { IndexedItems } from './indexed-items.js';
import type { IndexedTables } from './indexed-transaction.js';
import { Layout, type LayoutOptions } from './layout.js';
import { TableReader } from './table-reader.js';
import { tableService } from './table-service.js';
import type {
  Attribute,
  IndexDefinitions,
  IndexedTable,
  LayoutDefinition,
  NumberAttribute,
  TableService,
  WithIndexes,
  WriterDefinition,
} from './table-types.js';
import { Writes } from './writes.js';

interface IndexTableDefinition<Item, Entry, Partition, Sort, Indexes>
  extends LayoutDefinition<Entry, Partition, Sort>,
    WithIndexes<Indexes> {
  /** An item's entry, or `undefined` to leave it out of the lists. It may run several times for one write. */
  entryOf(item: Item): Entry | undefined;
}

/**
 * Defines, as one service, a data table of large items and an index table with a small entry for each. Queries read
 * the entries alone; each write changes both tables in one transaction. An entry holds its item's key.
 *
 * @example
 * const reports = indexedTable<Report, Pick<Report, 'id' | 'owner' | 'title'>>()({
 *   client,
 *   name: 'reports',
 *   partitionKey: 'id',
 *   indexTable: {
 *     name: 'reports-index',
 *     partitionKey: 'owner',
 *     sortKey: 'id',
 *     entryOf: ({ id, owner, title }) => ({ id, owner, title }),
 *   },
 * });
 */
export function indexedTable<Item extends object, Entry extends Partial<Item>>() {
  return <
    Partition extends Attribute<Item> & keyof Entry,
    EntryPartition extends Attribute<Entry>,
    Sort extends Attribute<Item> & keyof Entry = never,
    EntrySort extends Attribute<Entry> = never,
    Version extends NumberAttribute<Item> = never,
    const Indexes extends IndexDefinitions<Entry> = Record<never, never>,
  >(
    definition: LayoutDefinition<Item, Partition, Sort> &
      WriterDefinition<Version> & { indexTable: IndexTableDefinition<Item, Entry, EntryPartition, EntrySort, Indexes> },
  ): TableService<
    NoInfer<IndexedTable<Item, Partition | Sort, Entry, EntryPartition, EntrySort, Version, Indexes>>
  > => {
    const { indexTable } = definition;
    const entryOf = indexTable?.entryOf as IndexedTables['entryOf'];
    if (typeof entryOf !== 'function') throw new TypeError('An indexed table needs the function indexTable.entryOf');
    const dataLayout = new Layout(definition as LayoutOptions);
    const reconverted = dataLayout.keyNames.find((name) => Object.hasOwn(indexTable.converters ?? {}, name));
    if (reconverted) throw new TypeError(`An entry holds its item's key as it is: "${reconverted}" takes no converter`);
    const converters = { ...definition.converters, ...indexTable.converters };
    const indexLayout = new Layout({ ...indexTable, converters } as LayoutOptions);
    const writes = new Writes(dataLayout, definition.version);

    const service = tableService(definition, [definition.name, indexTable.name], (connection, dataName, indexName) => {
      const data = new TableReader(connection, dataName, dataLayout);
      const index = new TableReader(connection, indexName, indexLayout);
      return new IndexedItems({ data, index, entryOf }, writes);
    });
    // The definition's types say what the attributes are.
    return service as never;
  };
}
